"""One robot of a fleet: loop closure and the back end, in one map with every other such robot in the domain."""
from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import SetRemap


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    own_tf = IfCondition(LaunchConfiguration("own_tf"))
    return LaunchDescription([
        DeclareLaunchArgument("own_tf", default_value="false", description="Whether tf and tf_static are in the namespace."),
        GroupAction([
            SetRemap("/tf", "tf", condition=own_tf),
            SetRemap("/tf_static", "tf_static", condition=own_tf),
            IncludeLaunchDescription(nodes, launch_arguments={"backend": "true", "fleet": "true"}.items()),
        ]),
    ])
