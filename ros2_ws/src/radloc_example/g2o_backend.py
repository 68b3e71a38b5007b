#!/usr/bin/env python3
"""Feed RadLoc's keyframes, loops and withdrawals to g2o, and publish the optimised path on ~/path.

Run it beside the node: ros2 run radloc_example g2o_backend
It leaves out GNSS fixes and what stands in for pruned keyframes.
"""
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import rclpy
from geometry_msgs.msg import Pose, PoseStamped, PoseWithCovariance
from nav_msgs.msg import Path as PathMessage
from radloc_msgs.msg import Keyframe, KeyframeId, LoopConstraint, LoopStatus
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile

Key = tuple[bytes, int]
Ends = tuple[Key, Key]


def key(keyframe: KeyframeId) -> Key:
    return bytes(keyframe.session), keyframe.index


def planar(pose: Pose) -> tuple[float, float, float]:
    return pose.position.x, pose.position.y, 2 * math.atan2(pose.orientation.z, pose.orientation.w)


def edge(start: int, end: int, measured: PoseWithCovariance) -> str:
    """The message's covariance is along the start's axes. g2o, like GTSAM, wants it along the end's."""
    x, y, yaw = planar(measured.pose)
    covariance = np.reshape(measured.covariance, (6, 6))[np.ix_([0, 1, 5], [0, 1, 5])]
    turn = np.array([[math.cos(yaw), math.sin(yaw), 0], [-math.sin(yaw), math.cos(yaw), 0], [0, 0, 1]])
    information = np.linalg.inv(turn @ covariance @ turn.T)
    return f"EDGE_SE2 {start} {end} {x} {y} {yaw} " + " ".join(map(str, information[np.triu_indices(3)]))


class G2oBackend:
    """Messages come in any order and may come again, so each is only stored. A timer solves what has arrived."""

    def __init__(self) -> None:
        self.keyframes: dict[Key, Keyframe] = {}
        self.loops: dict[Ends, PoseWithCovariance] = {}
        self.statuses: dict[Ends, tuple[int, bool]] = {}
        self.is_solved = True

        self.node = rclpy.create_node("g2o_backend")
        history = QoSProfile(depth=10_000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.node.create_subscription(Keyframe, "radloc/keyframes", self.on_keyframe, history)
        self.node.create_subscription(LoopConstraint, "radloc/loops", self.on_loop, history)
        self.node.create_subscription(LoopStatus, "radloc/loop_status", self.on_status, history)
        self.path = self.node.create_publisher(PathMessage, "~/path", QoSProfile(depth=1, durability=history.durability))
        self.node.create_timer(2.0, self.solve)

    def on_keyframe(self, keyframe: Keyframe) -> None:
        self.keyframes[key(keyframe.id)] = keyframe
        self.is_solved = False

    def on_loop(self, loop: LoopConstraint) -> None:
        self.loops[key(loop.match), key(loop.query)] = loop.pose
        self.is_solved = False

    def on_status(self, status: LoopStatus) -> None:
        # The highest revision holds, and of two equal ones the withdrawal.
        ends = key(status.match), key(status.query)
        self.statuses[ends] = max(self.statuses.get(ends, (0, False)), (status.revision, not status.accepted))
        self.is_solved = False

    def edges(self) -> dict[Ends, PoseWithCovariance]:
        """Give the steps between keyframes and the loops that stand, where both ends have arrived."""
        steps = {((session, index - 1), (session, index)): keyframe.from_previous
                 for (session, index), keyframe in self.keyframes.items()}
        loops = {ends: pose for ends, pose in self.loops.items() if not self.statuses.get(ends, (0, False))[1]}
        return {ends: pose for ends, pose in (steps | loops).items() if all(end in self.keyframes for end in ends)}

    def linked_to_newest(self, edges: list[Ends]) -> list[Key]:
        """g2o cannot solve a graph that falls into parts, as it does until a new session closes a loop into an older one."""
        neighbours: dict[Key, list[Key]] = {keyframe: [] for keyframe in self.keyframes}
        for start, end in edges:
            neighbours[start].append(end)
            neighbours[end].append(start)
        found: set[Key] = set()
        waiting = [next(reversed(self.keyframes))]
        while waiting:
            found.add(last := waiting.pop())
            waiting += [other for other in neighbours[last] if other not in found]
        return [keyframe for keyframe in self.keyframes if keyframe in found]

    def solve(self) -> None:
        if self.is_solved or not self.keyframes:
            return
        self.is_solved = True
        edges = self.edges()
        part = self.linked_to_newest(list(edges))
        if len(part) < 2:
            return

        vertex = {keyframe: number for number, keyframe in enumerate(part)}
        lines = ["VERTEX_SE2 {} {} {} {}".format(vertex[one], *planar(self.keyframes[one].pose)) for one in part]
        lines += ["FIX 0", *(edge(vertex[start], vertex[end], pose) for (start, end), pose in edges.items() if start in vertex)]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "in.g2o").write_text("\n".join(lines) + "\n", encoding="ascii")
            subprocess.run(["g2o", "-guess", "-i", "20", "-o", "out.g2o", "in.g2o"], cwd=folder, check=True, capture_output=True)
            rows = [line.split() for line in Path(folder, "out.g2o").read_text(encoding="ascii").splitlines()]
        solved = {int(row[1]): map(float, row[2:]) for row in rows if row[0] == "VERTEX_SE2"}

        path = PathMessage()
        path.header.frame_id = "map"
        for keyframe, number in vertex.items():
            at = PoseStamped()
            at.header.frame_id, at.header.stamp = "map", self.keyframes[keyframe].id.stamp
            at.pose.position.x, at.pose.position.y, yaw = solved[number]
            at.pose.orientation.z, at.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
            path.poses.append(at)
        self.path.publish(path)


if __name__ == "__main__":
    if shutil.which("g2o") is None:
        sys.exit("g2o is not on the PATH. Install it, as with 'micromamba install -c conda-forge g2o'.")
    rclpy.init()
    try:
        rclpy.spin(G2oBackend().node)
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
