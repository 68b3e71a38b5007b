"""Close loops beside someone's odometry. The other launch files include this one."""
from pathlib import Path

from ament_index_python import has_resource
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import evaluate_condition_expression
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

CONFIG = Path(__file__).resolve().parents[1] / "config"

# Name: default and meaning.
ARGUMENTS = {
    "scan_topic": ("radar/polar", "The radar's topic."),
    "odom_topic": ("odom", "The odometry's topic."),
    "namespace": ("", "The namespace of the nodes and of every relative topic."),
    "config": ("", "A parameter file: a path, or the name of one that is installed."),
    "backend": ("false", "Whether to start the pose-graph back end."),
    "rviz": ("false", "Whether to start RViz."),
}

# Arguments that set the parameter of the same name, with its type. Empty ones leave it to the parameter file.
PARAMETERS = {
    "sensor": (str, "The preset of a public dataset's radar."),
    "range_resolution": (float, "The length of a range bin in metres, for any other radar."),
    "map": (str, "The map file to create or continue."),
    "localize": (bool, "Whether to find the vehicle in the map and leave the map as it is."),
    "odometry_tf": (bool, "Whether to publish the built-in odometry on /tf, for a vehicle that has none."),
    "transport": (str, "cyclone or ros2_dotnet."),
    "use_sim_time": (bool, "Whether to take the time from /clock."),
}


def parameter_file(name: str) -> Path:
    """Find the file, since launch would only warn of a missing one and go on with the defaults."""
    for path in (Path(name).expanduser(), CONFIG / name, CONFIG / f"{name}.yaml"):
        if path.is_file():
            return path.resolve()
    installed = ", ".join(sorted(path.stem for path in CONFIG.glob("*.yaml")))
    raise FileNotFoundError(f"config:={name} is no file. Give a path, or one of: {installed}.")


def start(context: LaunchContext) -> list[Action]:
    given: dict[str, str] = context.launch_configurations

    def is_on(name: str) -> bool:
        return bool(given[name] and evaluate_condition_expression(context, [LaunchConfiguration(name)]))

    # An error that comes after a process has started leaves that process running.
    if is_on("rviz") and not has_resource("packages", "rviz2"):
        raise LookupError("rviz:=true needs the package rviz2. Install it, or leave the argument out.")
    if is_on("backend") and is_on("localize"):
        raise ValueError("A back end and a localising node would both publish map to odom. Drop backend:=true or localize:=true.")
    if given["map"]:
        given["map"] = str(Path(given["map"]).expanduser())
    values = {name: ParameterValue(LaunchConfiguration(name), value_type=kind)
              for name, (kind, _) in PARAMETERS.items() if given[name]}
    files = [parameter_file(given["config"])] if given["config"] else []

    def node(executable: str, name: str) -> Node:
        return Node(
            package="radloc", executable=executable, name=name, namespace=given["namespace"], output="screen",
            parameters=[*files, *([values] if values else [])],
            remappings=[("radar/polar", given["scan_topic"]), ("odom", given["odom_topic"])],
            # The node drains its queue and optimises the map as it stops.
            sigterm_timeout="120",
            on_exit=lambda event, context: None if context.is_shutdown else Shutdown(reason=f"{name} ended"))

    actions = [node("node", "radloc")]
    if is_on("backend"):
        actions.append(node("backend", "radloc_backend"))
    if is_on("rviz"):
        frame = "map" if is_on("backend") or is_on("localize") else "odom"
        actions.append(Node(
            package="rviz2", executable="rviz2", namespace=given["namespace"],
            arguments=["-d", str(CONFIG / "radloc.rviz"), "-f", frame],
            parameters=[{"use_sim_time": is_on("use_sim_time")}]))
    return actions


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=default, description=meaning)
          for name, (default, meaning) in ARGUMENTS.items()),
        *(DeclareLaunchArgument(name, default_value="", description=meaning)
          for name, (_, meaning) in PARAMETERS.items()),
        OpaqueFunction(function=start),
    ])
