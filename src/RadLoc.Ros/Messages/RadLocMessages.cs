using RadLoc.Odometry;
using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("radloc_msgs/msg/KeyframeId")]
internal readonly record struct KeyframeIdMessage(Guid Session, uint Index, RosTime Stamp)
{
    public static KeyframeIdMessage From(KeyframeId id) => new(id.Session, id.Index, RosTime.FromNs(id.StampNs));

    public KeyframeId ToId() => new(Session, Index, Stamp.Ns);
}

/// <summary>The names of the odometry's two frames, and which way up they are. Our messages are in those frames.</summary>
internal sealed record RosFrames(string FrameId, string ChildFrameId, OdometryFrames Axes);

[Message("radloc_msgs/msg/Keyframe")]
internal sealed record KeyframeMessage(
    Header Header, KeyframeIdMessage Id, string ChildFrameId, RosTime ScanStamp, RosPose Pose, PoseWithCovariance FromPrevious)
{
    public static KeyframeMessage From(Keyframe keyframe, RosFrames frames) => new(
        Header.At(keyframe.Id.StampNs, frames.FrameId),
        KeyframeIdMessage.From(keyframe.Id),
        frames.ChildFrameId,
        RosTime.FromNs(keyframe.ScanStampNs),
        RosPose.From(frames.Axes.FromZUp(keyframe.Pose)),
        PoseWithCovariance.From(
            Pose3.From(frames.Axes.Relative(keyframe.FromPrevious)), frames.Axes.Relative(keyframe.FromPreviousCovariance)));

    public Keyframe ToKeyframe(OdometryFrames axes) => new()
    {
        Id = Id.ToId(),
        ScanStampNs = ScanStamp.Ns,
        Pose = axes.ToZUp(Pose.ToPose3()),
        FromPrevious = axes.Relative(FromPrevious.Pose.ToPose3().Planar),
        FromPreviousCovariance = axes.Relative(FromPrevious.PlanarCovariance),
    };
}

[Message("radloc_msgs/msg/LoopConstraint")]
internal sealed record LoopConstraintMessage(
    Header Header, KeyframeIdMessage Match, KeyframeIdMessage Query, PoseWithCovariance Pose, float Score)
{
    public static LoopConstraintMessage From(LoopConstraint loop, RosFrames frames) => new(
        Header.At(loop.Query.StampNs, frames.ChildFrameId),
        KeyframeIdMessage.From(loop.Match),
        KeyframeIdMessage.From(loop.Query),
        PoseWithCovariance.From(Pose3.From(frames.Axes.Relative(loop.Pose)), frames.Axes.Relative(loop.Covariance)),
        loop.Score);

    public LoopConstraint ToLoop(OdometryFrames axes) => new()
    {
        Match = Match.ToId(),
        Query = Query.ToId(),
        Pose = axes.Relative(Pose.Pose.ToPose3().Planar),
        Covariance = axes.Relative(Pose.PlanarCovariance),
        Score = Score,
    };
}

[Message("radloc_msgs/msg/LoopStatus")]
internal sealed record LoopStatusMessage(
    KeyframeIdMessage Match, KeyframeIdMessage Query, uint Revision, bool Accepted, float Probability, string Reason)
{
    public static LoopStatusMessage From(LoopStatus status) => new(
        KeyframeIdMessage.From(status.Loop.Match), KeyframeIdMessage.From(status.Loop.Query), status.Revision,
        status.IsAccepted, status.Loop.Probability, status.Reason);

    public (KeyframeId Match, KeyframeId Query) ToEnds() => (Match.ToId(), Query.ToId());
}
