"""Find the vehicle in an existing map, from no initial guess. The map is only read."""
from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    return LaunchDescription([
        DeclareLaunchArgument("map", description="The map file to localise in."),
        IncludeLaunchDescription(nodes, launch_arguments={"localize": "true"}.items()),
    ])
