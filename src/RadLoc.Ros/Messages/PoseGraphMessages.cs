using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("pose_graph_tools_msgs/msg/PoseGraph")]
internal sealed record PoseGraphMessage(Header Header, PoseGraphNode[] Nodes, PoseGraphEdge[] Edges);

[Message("pose_graph_tools_msgs/msg/PoseGraphNode")]
internal sealed record PoseGraphNode(Header Header, int RobotId, ulong Key, RosPose Pose);

/// <summary>What the keys, the pose and the covariance mean is up to the consumer.</summary>
[Message("pose_graph_tools_msgs/msg/PoseGraphEdge")]
internal sealed record PoseGraphEdge(
    Header Header, ulong KeyFrom, ulong KeyTo, int RobotFrom, int RobotTo, int Type, RosPose Pose,
    [Field(Length = 36)] double[] Covariance)
{
    public const int Odometry = 0, LoopClosure = 1;
}
