"""Replay a bag into the node on simulated time. The node stays up afterwards, so that its loops can be read."""
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration

# The player waits for no subscriber, and what it sends before discovery ends is lost.
DISCOVERY_SECONDS = 3


def find_bag(context: LaunchContext) -> None:
    """Fail before the node starts, which launch would otherwise leave running."""
    given: dict[str, str] = context.launch_configurations
    given["bag"] = str(Path(given["bag"]).expanduser())
    if not Path(given["bag"]).exists():
        raise FileNotFoundError(f"bag:={given['bag']} does not exist. Give a rosbag2 folder or file.")


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    return LaunchDescription([
        DeclareLaunchArgument("bag", description="The rosbag2 folder or file to play."),
        DeclareLaunchArgument("rate", default_value="1", description="How many times faster than real time to play."),
        OpaqueFunction(function=find_bag),
        IncludeLaunchDescription(nodes, launch_arguments={"use_sim_time": "true"}.items()),
        ExecuteProcess(
            cmd=["ros2", "bag", "play", LaunchConfiguration("bag"), "--clock", "--rate", LaunchConfiguration("rate"),
                 "--delay", str(DISCOVERY_SECONDS), "--wait-for-all-acked", "5000", "--disable-keyboard-controls"],
            name="player", output="screen",
            on_exit=lambda event, context: (
                None if event.returncode == 0 or context.is_shutdown else Shutdown(reason="the player failed"))),
    ])
