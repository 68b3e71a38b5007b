using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Publishes the motion by the scans alone, so that a filter counts nothing twice. On request, the built-in odometry also
/// goes on /tf while it is in use.
/// </summary>
internal sealed class OdometryOutput : IOutput
{
    /// <summary>Of the velocity at a session's first scan.</summary>
    private static readonly Covariance3 Unknown = Covariance3.FromSigmas(100, 100);

    private readonly RosNode _node;
    private readonly LiveTf _tf;
    private readonly LiveDetector _detector;
    private readonly Publisher<OdometryMessage> _odometry;

    // A filter would take a covariance of zero for one that is missing.
    private UncertainPose _pose = new(default, Covariance3.FromSigmas(1e-3, 1e-4));
    private string? _obstacle;

    public OdometryOutput(RosNode node, LiveTf tf, LiveDetector detector)
    {
        (_node, _tf, _detector) = (node, tf, detector);
        _odometry = node.Advertise<OdometryMessage>("~/odom", new Qos(100));
        if (node.Settings.Node.OdometryTf) tf.PrepareToBroadcast();
    }

    public void Add(Detection detection, RosFrames frames)
    {
        ScanPose? builtIn = detection.Pose is { FromBuiltInOdometry: true } ? detection.Pose : null;
        if (builtIn is { } scan && _node.Settings.Node.OdometryTf) Broadcast(scan, frames);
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

    private void Broadcast(ScanPose scan, RosFrames frames)
    {
        string? obstacle = _tf.Broadcast(
            Header.At(scan.StampNs, frames.FrameId), frames.ChildFrameId, frames.Axes.FromZUp(scan.Pose));
        if (obstacle is not null && obstacle != _obstacle)
            _node.Log.Information("The built-in odometry is left off /tf, as {Obstacle}.", obstacle);
        _obstacle = obstacle;
    }
}
