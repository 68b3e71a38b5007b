using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Publishes the built-in odometry while it is in use.</summary>
internal sealed class OdometryOutput(RosNode node) : IOutput
{
    private readonly Publisher<OdometryMessage> _odometry = node.Advertise<OdometryMessage>("~/odom", new Qos(100));
    private Publisher<TfMessage>? _tf = node.Settings.Node.OdometryTf ? AdvertiseTf(node) : null;

    public void Add(Detection detection, RosFrames frames)
    {
        if (detection.Pose is not { FromBuiltInOdometry: true } scan) return;

        Pose3 pose = frames.Axes.FromZUp(scan.Pose);
        Twist2 velocity = frames.Axes.ChildZDown ? new(scan.Velocity.X, -scan.Velocity.Y, -scan.Velocity.Yaw) : scan.Velocity;
        var message = OdometryMessage.From(
            new OdometryReading(scan.StampNs, pose) { FrameId = frames.FrameId, ChildFrameId = frames.ChildFrameId }, velocity);
        _odometry.Publish(message);
        if (!node.Settings.Node.OdometryTf) return;
        _tf ??= AdvertiseTf(node);
        _tf.Publish(new TfMessage([new TransformStamped(message.Header, frames.ChildFrameId, RosTransform.From(pose))]));
    }

    private static Publisher<TfMessage> AdvertiseTf(RosNode node) => node.Advertise<TfMessage>("/tf", new Qos(100));
}
