using RadLoc.Ros.Cdr;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Messages;

[Message("nav_msgs/msg/Odometry")]
internal sealed record OdometryMessage(Header Header, string ChildFrameId, PoseWithCovariance Pose, TwistWithCovariance Twist)
{
    public static OdometryMessage From(OdometryReading reading, Twist2 velocity = default) => new(
        Header.At(reading.StampNs, reading.FrameId),
        reading.ChildFrameId,
        PoseWithCovariance.From(reading.Pose, reading.Covariance),
        new TwistWithCovariance(new RosTwist(new(velocity.X, velocity.Y, 0), new(0, 0, velocity.Yaw)), new double[36]));

    public OdometryReading ToReading() =>
        new(Header.StampNs, Pose.Pose.ToPose3(), Pose.PlanarCovariance) { FrameId = Header.FrameId, ChildFrameId = ChildFrameId };
}

[Message("nav_msgs/msg/Path")]
internal sealed record PathMessage(Header Header, PoseStamped[] Poses);
