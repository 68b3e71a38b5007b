using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Publishes the motion by the scans alone, so that a filter counts nothing twice.</summary>
internal sealed class OdometryOutput(RosNode node, LiveDetector detector) : IOutput
{
    /// <summary>Of the velocity at a session's first scan.</summary>
    private static readonly Covariance3 Unknown = Covariance3.FromSigmas(100, 100);

    private readonly Publisher<OdometryMessage> _odometry = node.Advertise<OdometryMessage>("~/odom", new Qos(100));

    // A filter would take a covariance of zero for one that is missing.
    private UncertainPose _pose = new(default, Covariance3.FromSigmas(1e-3, 1e-4));

    public void Add(Detection detection, RosFrames frames)
    {
        ScanPose? builtIn = detection.Pose is { FromBuiltInOdometry: true } ? detection.Pose : null;
        RadarOdometry? unmeasured = builtIn is { } start ? new(start.StampNs, default, start.Velocity, Unknown) : null;
        if ((detection.ByRadar ?? unmeasured) is not { } byRadar) return;

        // A frame's name stands for one track. The built-in odometry is the scans' own only while no gyro takes part.
        _pose *= byRadar.Step;
        if (builtIn is { } same && !detector.HasGyro) _pose = _pose with { Pose = same.Pose };
        else frames = frames with { FrameId = detector.ScansFrame };

        var axes = frames.Axes;
        Twist2 velocity = byRadar.Velocity;
        var reading = new OdometryReading(
            byRadar.StampNs, axes.FromZUp(_pose.Pose), axes.ParentZDown ? _pose.Covariance.Mirrored() : _pose.Covariance);
        _odometry.Publish(OdometryMessage.From(
            reading with { FrameId = frames.FrameId, ChildFrameId = frames.ChildFrameId },
            axes.ChildZDown ? new(velocity.X, -velocity.Y, -velocity.Yaw) : velocity, axes.Relative(byRadar.VelocityCovariance)));
    }
}
