"""Full SLAM: loop closure and the back end, which publishes the optimised path and map to odom."""
from pathlib import Path

from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    return LaunchDescription([IncludeLaunchDescription(nodes, launch_arguments={"backend": "true"}.items())])
