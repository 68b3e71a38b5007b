using RadLoc.Calibration;
using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Odometry;
using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("radloc_msgs/msg/KeyframeFix")]
internal sealed record KeyframeFixMessage(
    KeyframeIdMessage Keyframe, double X, double Y, bool ZDown, double Latitude, double Longitude, double Sigma)
{
    public static KeyframeFixMessage From(KeyframeFix fix, OdometryFrames axes) => new(
        KeyframeIdMessage.From(fix.Keyframe), fix.Antenna.X, axes.Relative(fix.Antenna).Y, axes.ChildZDown,
        fix.Position.Latitude, fix.Position.Longitude, fix.Sigma);

    /// <summary>For a graph whose child frames count as z-up. If they are not, the earth is mirrored with it.</summary>
    public KeyframeFix ToFix() => new GnssFix(0, Latitude, Longitude, Sigma).IsValid && double.Hypot(X, Y) < 1e6
        ? new KeyframeFix(Keyframe.ToId(), new Pose2(X, Y, 0), new Geodetic(ZDown ? -Latitude : Latitude, Longitude), Sigma)
        : throw new BadInputException("Its position or sigma is not finite or is out of range. Check its publisher.");
}

[Message("radloc_msgs/msg/TimedFix")]
internal sealed record TimedFixMessage(
    KeyframeFixMessage Fix, double Seconds, double Turn, double AntennaX, double AntennaY, bool HasScan)
{
    public static TimedFixMessage From(KeyframeFix fix, FixTiming timing, OdometryFrames axes)
    {
        var (x, y, turn) = axes.Relative(timing.Lever with { Yaw = timing.Turn });
        return new(KeyframeFixMessage.From(fix, axes), timing.Seconds, turn, x, y, timing.HasScan);
    }

    /// <inheritdoc cref="KeyframeFixMessage.ToFix"/>
    public KeyframeFix ToFix() => Math.Abs(Seconds) + Math.Abs(Turn) + double.Hypot(AntennaX, AntennaY) < 1e9
        ? Fix.ToFix() with { Timing = new FixTiming(Seconds, Turn, new Pose2(AntennaX, AntennaY, 0), HasScan) }
        : throw new BadInputException("Its time, turn or antenna is not finite or is out of range. Check its publisher.");
}

[Message("radloc_msgs/msg/CalibratedLoop")]
internal sealed record CalibratedLoopMessage(LoopConstraintMessage Loop, bool ByHand, double[] Calibration)
{
    public static CalibratedLoopMessage From(LoopConstraint loop, RosFrames frames)
    {
        LoopCalibration? calibration = frames.Axes.ChildZDown && loop.Calibration is var (noise, match, query)
            ? new(noise.Mirrored(), match.Mirrored(), query.Mirrored())
            : loop.Calibration;
        return new(LoopConstraintMessage.From(loop, frames), loop.IsByHand, calibration?.Values ?? []);
    }

    /// <summary>For a graph whose child frames count as z-up.</summary>
    public LoopConstraint ToLoop() =>
        Loop.ToLoop(default) with { IsByHand = ByHand, Calibration = LoopCalibration.Of(Calibration) };
}

[Message("radloc_msgs/msg/KeyframeRange")]
internal readonly record struct KeyframeRangeMessage(Guid Session, uint First, uint Last);

[Message("radloc_msgs/msg/Constraint")]
internal sealed record ConstraintMessage(
    KeyframeIdMessage Start, KeyframeIdMessage End, [Field(Length = 3)] double[] Pose, [Field(Length = 6)] double[] Covariance)
{
    public static ConstraintMessage From(Constraint constraint, OdometryFrames axes)
    {
        var (pose, c) = (axes.Relative(constraint.Pose), axes.Relative(constraint.Covariance));
        return new(
            KeyframeIdMessage.From(constraint.From), KeyframeIdMessage.From(constraint.To), [pose.X, pose.Y, pose.Yaw],
            [c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw]);
    }

    public Constraint ToConstraint() => new(
        Start.ToId(), End.ToId(), new Pose2(Pose[0], Pose[1], Pose[2]),
        new Covariance3(Covariance[0], Covariance[1], Covariance[2], Covariance[3], Covariance[4], Covariance[5]));
}

[Message("radloc_msgs/msg/Anchor")]
internal sealed record AnchorMessage(KeyframeIdMessage Keyframe, Guid Frame, RosPose Pose);

[Message("radloc_msgs/msg/PrunedGraph")]
internal sealed record PrunedGraphMessage(
    KeyframeRangeMessage[] Removed, KeyframeMessage[] Rejoined, ConstraintMessage[] Constraints, AnchorMessage[] Anchors)
{
    public static PrunedGraphMessage From(PrunedGraph pruned, RosFrames frames) => new(
        [.. pruned.Removed.Select(range => new KeyframeRangeMessage(range.Session, range.First, range.Last))],
        [.. pruned.Rejoined.Select(keyframe => KeyframeMessage.From(keyframe, frames))],
        [.. pruned.Constraints.Select(constraint => ConstraintMessage.From(constraint, frames.Axes))],
        [.. pruned.Anchors.Select(
            at => new AnchorMessage(KeyframeIdMessage.From(at.Keyframe), at.Frame, RosPose.From(frames.Axes.FromZUp(at.Pose))))]);

    /// <summary>For a graph whose child frames count as z-up.</summary>
    public PrunedGraph ToPruned()
    {
        static OdometryFrames AxesOf(RosPose pose) => OdometryFrames.Of(pose.ToPose3(), childZDown: false);
        var pruned = new PrunedGraph(
            [.. Removed.Select(range => new KeyframeRange(range.Session, range.First, range.Last))],
            [.. Rejoined.Select(keyframe => keyframe.ToKeyframe(AxesOf(keyframe.Pose)))],
            [.. Constraints.Select(constraint => constraint.ToConstraint())],
            [.. Anchors.Select(at => new Anchor(at.Keyframe.ToId(), at.Frame, AxesOf(at.Pose).ToZUp(at.Pose.ToPose3())))]);
        IEnumerable<Pose2> poses = pruned.Rejoined.SelectMany(keyframe => new[] { keyframe.Pose, keyframe.FromPrevious })
            .Concat(pruned.Constraints.Select(constraint => constraint.Pose)).Concat(pruned.Anchors.Select(at => at.Pose));
        return poses.All(pose => pose is { IsFinite: true, Length: < 1e9 })
            ? pruned
            : throw new BadInputException("One of its poses is not finite or is out of range. Check its publisher.");
    }
}
