"""Replay a bag into the node on simulated time. The node stays up afterwards, so that its loops can be read."""
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource

# The player waits for no subscriber, and what it sends before discovery ends is lost.
DISCOVERY_SECONDS = 3


def play(context: LaunchContext) -> list[Action]:
    given: dict[str, str] = context.launch_configurations
    bag = Path(given["bag"]).expanduser()
    if not bag.exists():
        raise FileNotFoundError(f"bag:={bag} does not exist. Give a rosbag2 folder or file.")
    return [ExecuteProcess(
        cmd=["ros2", "bag", "play", str(bag), "--clock", "--rate", given["rate"], "--delay", str(DISCOVERY_SECONDS),
             "--wait-for-all-acked", "5000", "--disable-keyboard-controls"],
        name="player", output="screen",
        on_exit=lambda event, context: (
            None if event.returncode == 0 or context.is_shutdown else Shutdown(reason="the player failed")))]


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    return LaunchDescription([
        DeclareLaunchArgument("bag", description="The rosbag2 folder or file to play."),
        DeclareLaunchArgument("rate", default_value="1", description="How many times faster than real time to play."),
        IncludeLaunchDescription(nodes, launch_arguments={"use_sim_time": "true"}.items()),
        OpaqueFunction(function=play),
    ])
