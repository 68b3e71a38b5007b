"""Close loops beside someone's odometry. The other launch files include this one."""
import difflib
import re
import sys
from pathlib import Path

from ament_index_python import get_package_share_directory, has_resource
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction, Shutdown
from launch.conditions import evaluate_condition_expression
from launch.events.process import ProcessExited
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

LAUNCH = Path(__file__).resolve().parent
CONFIG = LAUNCH.parent / "config"

# Name: default and meaning.
ARGUMENTS = {
    "scan_topic": ("radar/polar", "The radar's topic."),
    "odom_topic": ("odom", "The odometry's topic."),
    "imu_topic": ("imu", "The gyro's topic."),
    "fix_topic": ("fix", "The GNSS receiver's topic."),
    "configuration_topic": ("radar/configuration", "The topic of the radar driver's configuration."),
    "namespace": ("", "The namespace of the nodes and of every relative topic."),
    "config": ("", "A parameter file: a path, or the name of one that is installed."),
    "params_file": ("", "Your own parameter file, which overrides 'config'."),
    "log_level": ("info", "debug, info, warn, error or fatal."),
    "own_tf": ("false", "Whether tf and tf_static are in the namespace."),
    "backend": ("false", "Whether to start the pose-graph back end."),
    "rviz": ("false", "Whether to start RViz."),
}

# Each remaps the topic that is its default.
TOPICS = ["scan_topic", "odom_topic", "imu_topic", "fix_topic", "configuration_topic"]

# What launch itself reads from the command line.
STANDARD = {"launch-prefix", "launch-prefix-filter", "sigterm_timeout", "sigkill_timeout", "emulate_tty", "ros_namespace"}


def parameters() -> dict[str, str]:
    """Give each parameter's name and description, from what 'radloc config' printed when the package was built."""
    listing = Path(get_package_share_directory("radloc"), "parameters.yaml").read_text(encoding="utf-8")
    rows = re.findall(r"^    # (.+)\n    # (.+)\n    (?:# )?(\w+):", listing, re.MULTILINE)
    return {name: f"{meaning} {facts}" for meaning, facts, name in rows}


def report_unknown_arguments(context: LaunchContext, known: set[str]) -> None:
    """Launch takes any argument in silence. Under someone else's launch file, most of them are not meant for us."""
    files = [Path(word) for word in sys.argv if word.endswith(".launch.py") and ":=" not in word]
    started = next((file.name for file in files if (LAUNCH / file.name).is_file()
                    and (file.resolve().parent == LAUNCH or "radloc" in sys.argv)), None)
    if started is None:
        for name in context.launch_configurations.keys() - known:
            for meant in difflib.get_close_matches(name, known, n=1, cutoff=0.85):
                get_logger("radloc").warning(f"The argument '{name}' is not passed on to RadLoc. Did you mean '{meant}'?")
        return

    known = known | set(re.findall(r'DeclareLaunchArgument\("(\w+)"', (LAUNCH / started).read_text(encoding="utf-8")))
    for name in (word.split(":=")[0] for word in context.argv):
        if name not in known | STANDARD:
            hint = "".join(f" Did you mean '{meant}'?" for meant in difflib.get_close_matches(name, known, n=1))
            get_logger("radloc").warning(f"{started} has no argument '{name}'.{hint} --show-args lists them.")


def parameter_file(argument: str, name: str) -> Path:
    """Find the file, since launch would only warn of a missing one and go on with the defaults."""
    for path in (Path(name).expanduser(), CONFIG / name, CONFIG / f"{name}.yaml"):
        if path.is_file():
            return path.resolve()
    installed = ", ".join(sorted(path.stem for path in CONFIG.glob("*.yaml")))
    raise FileNotFoundError(f"{argument}:={name} is no file. Give a path, or one of: {installed}.")


def end(event: ProcessExited, context: LaunchContext) -> Action | None:
    """End the launch with a node that ends. Launch itself fails only on an exception, not on a process that failed."""
    if context.is_shutdown:
        return None
    if event.returncode != 0:
        raise RuntimeError(f"{event.process_name} failed with exit code {event.returncode}.")
    return Shutdown(reason=f"{event.process_name} ended")


def start(context: LaunchContext) -> list[Action]:
    given: dict[str, str] = context.launch_configurations
    names = parameters().keys()
    report_unknown_arguments(context, {*ARGUMENTS, *names})

    def is_on(name: str) -> bool:
        return bool(given[name] and evaluate_condition_expression(context, [LaunchConfiguration(name)]))

    # An error that comes after a process has started leaves that process running.
    if is_on("rviz") and not has_resource("packages", "rviz2"):
        raise LookupError("rviz:=true needs the package rviz2. Install it, or leave the argument out.")
    if is_on("backend") and is_on("localize"):
        raise ValueError("A back end and a localising node would both publish map to odom. Drop backend:=true or localize:=true.")
    files = [parameter_file(name, given[name]) for name in ("config", "params_file") if given[name]]

    # Where 'map' is ours and the robot has no odometry on tf, ours completes the tree. A fleet may share one tree.
    has_map = is_on("backend") or is_on("localize")
    defaults = [{"odometry_tf": True}] if has_map and (is_on("own_tf") or not is_on("fleet")) else []
    tf = [("/tf", "tf"), ("/tf_static", "tf_static")] if is_on("own_tf") else []

    # The node reads each value by its parameter's type. An empty one leaves the parameter to the file.
    values = {name: given[name] for name in names if given[name]}
    values.update({name: str(is_on(name)) for name in ("localize", "use_sim_time") if name in values})

    # SetParameter in a file above ours goes to every node as -p, and ours refuses a -p that it does not know.
    shared = [item for item in context.launch_configurations.get("global_params", [])
              if not isinstance(item, tuple) or (item[0] in names and item[0] not in values)]

    def node(executable: str, name: str) -> Node:
        return Node(
            package="radloc", executable=executable, name=name, namespace=given["namespace"], output="screen",
            parameters=[*defaults, *files],
            ros_arguments=["--log-level", given["log_level"],
                           *(word for name, value in values.items() for word in ("-p", f"{name}:={value}"))],
            remappings=[*tf, *((ARGUMENTS[name][0], given[name]) for name in TOPICS)],
            # The node drains its queue and optimises the map as it stops.
            sigterm_timeout="120", on_exit=end)

    ours = [node("node", "radloc"), *([node("backend", "radloc_backend")] if is_on("backend") else [])]
    share = OpaqueFunction(function=lambda scope: scope.launch_configurations.update(global_params=shared))
    actions = [GroupAction([share, *ours])]
    if is_on("rviz"):
        frame = (given["map_frame"] or "map") if has_map else (given["odom_frame"] or "odom")
        actions.append(Node(
            package="rviz2", executable="rviz2", namespace=given["namespace"], remappings=tf,
            arguments=["-d", str(CONFIG / "radloc.rviz"), "-f", frame],
            parameters=[{"use_sim_time": is_on("use_sim_time")}]))
    return actions


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=default, description=meaning)
          for name, (default, meaning) in ARGUMENTS.items()),
        *(DeclareLaunchArgument(name, default_value="", description=meaning)
          for name, meaning in parameters().items()),
        OpaqueFunction(function=start),
    ])
