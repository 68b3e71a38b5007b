"""Replay a bag into the node on simulated time. The node stays up afterwards, so that its loops can be read."""
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription, OpaqueFunction, RegisterEventHandler, Shutdown)
from launch.event_handlers import OnProcessIO
from launch.launch_description_sources import PythonLaunchDescriptionSource

# The player waits for no subscriber, and what it sends before discovery ends is lost. So it starts when the node has logged
# this, and then allows some more time.
LISTENING = b"Listening for scans on"
DISCOVERY_SECONDS = 3


def play_when_listening(context: LaunchContext) -> list[Action]:
    given: dict[str, str] = context.launch_configurations
    bag = Path(given["bag"]).expanduser()
    # This comes before the node starts, which launch would otherwise leave running.
    if not bag.exists():
        raise FileNotFoundError(f"bag:={bag} does not exist. Give a rosbag2 folder or file.")

    waiting = [ExecuteProcess(
        cmd=["ros2", "bag", "play", str(bag), "--clock", "--rate", given["rate"],
             "--delay", str(DISCOVERY_SECONDS), "--wait-for-all-acked", "5000", "--disable-keyboard-controls"],
        name="player", output="screen",
        on_exit=lambda event, context: (
            None if event.returncode == 0 or context.is_shutdown else Shutdown(reason="the player failed")))]
    return [RegisterEventHandler(OnProcessIO(
        on_stderr=lambda event: waiting.pop() if waiting and LISTENING in event.text else None))]


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    return LaunchDescription([
        DeclareLaunchArgument("bag", description="The rosbag2 folder or file to play."),
        DeclareLaunchArgument("rate", default_value="1", description="How many times faster than real time to play."),
        OpaqueFunction(function=play_when_listening),
        IncludeLaunchDescription(nodes, launch_arguments={"use_sim_time": "true"}.items()),
    ])
