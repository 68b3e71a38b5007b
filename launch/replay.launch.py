"""Replay a bag into the node on simulated time. The node stays up afterwards, so that its loops can be read."""
import os
from pathlib import Path, PurePosixPath

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription, OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessExited
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.logging import launch_config

# The player waits for no subscriber, and what it sends before discovery ends is lost. So it starts when the node has logged
# this, and then allows some more time.
LISTENING = b"Listening for scans on"
DISCOVERY_SECONDS = 3

# A player keeps ten messages of a topic, too few to send again what Fast DDS loses on a busy machine.
HISTORIES = {"scan_topic": 100, "odom_topic": 5000, "imu_topic": 5000}
PROFILE = Path(__file__).resolve().parents[1] / "config" / "fastdds-publisher.xml"


def find_bag(context: LaunchContext) -> None:
    """Fail before the node starts, which launch would otherwise leave running."""
    given: dict[str, str] = context.launch_configurations
    given["bag"] = str(Path(given["bag"]).expanduser())
    if not Path(given["bag"]).exists():
        raise FileNotFoundError(f"bag:={given['bag']} does not exist. Give a rosbag2 folder or file.")


def write_qos(given: dict[str, str]) -> Path:
    """Have the node's inputs played reliably, however they were recorded."""
    path = Path(launch_config.log_dir, "player_qos.yaml")
    path.write_text(encoding="utf-8", data="".join(
        f"{PurePosixPath('/', given['namespace'], given[name])}: {{history: keep_last, depth: {depth}, reliability: reliable}}\n"
        for name, depth in HISTORIES.items()))
    return path


def quick_repair() -> dict[str, str]:
    """Give the variable that has a player on Fast DDS repair its losses at once, unless the user has a profile."""
    name = "FASTRTPS_DEFAULT_PROFILES_FILE"
    return {} if os.environ.get(name) or Path("DEFAULT_FASTRTPS_PROFILES.xml").exists() else {name: str(PROFILE)}


def check_player(event: ProcessExited, context: LaunchContext) -> None:
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f"The player failed with exit code {event.returncode}.")


def play_when_listening(context: LaunchContext) -> list[Action]:
    given: dict[str, str] = context.launch_configurations
    waiting = [ExecuteProcess(
        cmd=["ros2", "bag", "play", given["bag"], "--clock", "--rate", given["rate"],
             "--qos-profile-overrides-path", str(write_qos(given)),
             "--delay", str(DISCOVERY_SECONDS), "--wait-for-all-acked", "5000", "--disable-keyboard-controls"],
        name="player", output="screen", additional_env=quick_repair(),
        on_exit=check_player)]
    return [RegisterEventHandler(OnProcessIO(
        on_stderr=lambda event: waiting.pop() if waiting and LISTENING in event.text else None))]


def generate_launch_description() -> LaunchDescription:
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("loop_closure.launch.py")))
    return LaunchDescription([
        DeclareLaunchArgument("bag", description="The rosbag2 folder or file to play."),
        DeclareLaunchArgument("rate", default_value="1", description="How many times faster than real time to play."),
        OpaqueFunction(function=find_bag),
        IncludeLaunchDescription(nodes, launch_arguments={"use_sim_time": "true"}.items()),
        OpaqueFunction(function=play_when_listening),
    ])
