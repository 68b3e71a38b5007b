using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Publishes the motion by the scans alone, so that a filter counts nothing twice. On request, the odometry in use also goes on
/// /tf, if the robot does not put it there.
/// </summary>
internal sealed class OdometryOutput : IOutput
{
    /// <summary>A robot's own transform may be heard this many scans later than its topic.</summary>
    private const int ScansToHearTf = 8;

    /// <summary>Of the velocity at a session's first scan.</summary>
    private static readonly Covariance3 Unknown = Covariance3.FromSigmas(100, 100);

    private readonly RosNode _node;
    private readonly LiveTf _tf;
    private readonly LiveDetector _detector;
    private readonly Publisher<OdometryMessage> _odometry;

    // A filter would take a covariance of zero for one that is missing.
    private UncertainPose _pose = new(default, Covariance3.FromSigmas(1e-3, 1e-4));
    private string? _obstacle;
    private long _scansWithoutTf;

    public OdometryOutput(RosNode node, LiveTf tf, LiveDetector detector)
    {
        (_node, _tf, _detector) = (node, tf, detector);
        _odometry = node.Advertise<OdometryMessage>("~/odom", new Qos(100));
        if (node.Settings.Node.OdometryTf) tf.PrepareToBroadcast();
    }

    public void Add(Detection detection, RosFrames frames)
    {
        _scansWithoutTf = IsMissingFromTf(frames) ? _scansWithoutTf + 1 : 0;
        if (_node.Settings.Node.OdometryTf && detection.Pose is { } scan
            && (scan.FromBuiltInOdometry || _scansWithoutTf > ScansToHearTf))
            Broadcast(scan, frames);

        ScanPose? builtIn = detection.Pose is { FromBuiltInOdometry: true } ? detection.Pose : null;
        RadarOdometry? unmeasured = builtIn is { } start ? new(start.StampNs, default, start.Velocity, Unknown) : null;
        if ((detection.ByRadar ?? unmeasured) is not { } byRadar) return;

        // A frame's name stands for one track. The built-in odometry is the scans' own only while no gyro takes part.
        _pose *= byRadar.Step;
        if (builtIn is { } same && !_detector.HasGyro) _pose = _pose with { Pose = same.Pose };
        else frames = frames with { FrameId = _detector.ScansFrame };

        var axes = frames.Axes;
        Twist2 velocity = byRadar.Velocity;
        var reading = new OdometryReading(
            byRadar.StampNs, axes.FromZUp(_pose.Pose), axes.ParentZDown ? _pose.Covariance.Mirrored() : _pose.Covariance);
        _odometry.Publish(OdometryMessage.From(
            reading with { FrameId = frames.FrameId, ChildFrameId = frames.ChildFrameId },
            axes.ChildZDown ? new(velocity.X, -velocity.Y, -velocity.Yaw) : velocity, axes.Relative(byRadar.VelocityCovariance)));
    }

    /// <summary>A transform that has stopped is not missing: to stand in for a filter would make the vehicle jump.</summary>
    private bool IsMissingFromTf(RosFrames frames) =>
        TransformTree.AreOneFrame(frames.FrameId, _node.Settings.Node.OdomFrame) && frames.ChildFrameId != ""
        && _tf.Tree.MovesIn(frames.ChildFrameId) is null && !_tf.Tree.HasMovingChild(frames.FrameId);

    private void Broadcast(ScanPose scan, RosFrames frames)
    {
        string? obstacle = _tf.Broadcast(
            Header.At(scan.StampNs, frames.FrameId), frames.ChildFrameId, frames.Axes.FromZUp(scan.Pose));
        if (obstacle is not null && obstacle != _obstacle)
            _node.Log.Information("The odometry is left off /tf, as {Obstacle}.", obstacle);
        _obstacle = obstacle;
    }
}
