using System.Globalization;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Our constraints as other people's back ends read them, in the odometry's own frames.</summary>
internal static class Dialects
{
    /// <summary>
    /// Keys are stamps in nanoseconds, and the pose is that of 'from' in the frame of 'to'. So 'from' is the query.
    /// </summary>
    public static PoseGraphMessage Hydra(LoopConstraint loop, RosFrames frames, int robot)
    {
        var header = Header.At(loop.Query.StampNs, frames.FrameId);
        PoseWithCovariance pose = LoopConstraintMessage.From(loop, frames).Pose;
        return new PoseGraphMessage(header, [], [new PoseGraphEdge(
            header, (ulong)loop.Query.StampNs, (ulong)loop.Match.StampNs, robot, robot, PoseGraphEdge.LoopClosure, pose.Pose,
            pose.Covariance)]);
    }

    /// <summary>
    /// Keys count from 0, the pose is that of 'to' in the frame of 'from', and an odometry edge must create a node before a
    /// loop names it.
    /// </summary>
    public static PoseGraphMessage Kimera(Keyframe keyframe, IEnumerable<LoopConstraint> loops, RosFrames frames, int robot)
    {
        PoseGraphEdge Edge(uint from, KeyframeId to, int type, Pose2 pose, Covariance3 covariance)
        {
            // GTSAM puts rotation first, and takes the error along the axes of the edge's end.
            var ros = PoseWithCovariance.From(
                Pose3.From(frames.Axes.Relative(pose)), frames.Axes.Relative(covariance.Rotated(-pose.Yaw)));
            double[] rotationFirst = [.. Enumerable.Range(0, 36).Select(i => ros.Covariance[(i / 6 + 3) % 6 * 6 + (i + 3) % 6])];
            return new PoseGraphEdge(
                Header.At(to.StampNs, frames.FrameId), from, to.Index, robot, robot, type, ros.Pose, rotationFirst);
        }

        KeyframeId id = keyframe.Id;
        List<PoseGraphEdge> edges = [];
        if (id.Index > 0)
            edges.Add(Edge(id.Index - 1, id, PoseGraphEdge.Odometry, keyframe.FromPrevious, keyframe.FromPreviousCovariance));
        edges.AddRange(
            loops.Select(loop => Edge(loop.Match.Index, loop.Query, PoseGraphEdge.LoopClosure, loop.Pose, loop.Covariance)));

        var header = Header.At(id.StampNs, frames.FrameId);
        return new PoseGraphMessage(
            header, [new PoseGraphNode(header, robot, id.Index, RosPose.From(frames.Axes.FromZUp(keyframe.Pose)))], [.. edges]);
    }

    /// <summary>
    /// The two frame names are stamps in microseconds. Rounding down is safe, since an end may fall just before a node but
    /// not after it.
    /// </summary>
    public static TransformStamped DrPogo(LoopConstraint loop, RosFrames frames)
    {
        static string Name(KeyframeId end) => (end.StampNs / 1000).ToString(CultureInfo.InvariantCulture);
        return new TransformStamped(
            Header.At(loop.Query.StampNs, Name(loop.Match)), Name(loop.Query),
            RosTransform.From(Pose3.From(frames.Axes.Relative(loop.Pose))));
    }
}
