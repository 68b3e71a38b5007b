"""One robot of a fleet: loop closure and the back end, in one map with every other such robot in the domain."""
from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    return LaunchDescription([
        GroupAction([IncludeLaunchDescription(nodes, launch_arguments={"backend": "true", "fleet": "true"}.items())]),
    ])
