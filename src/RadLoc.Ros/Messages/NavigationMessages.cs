using RadLoc.Ros.Cdr;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Messages;

[Message("nav_msgs/msg/Odometry")]
internal sealed record OdometryMessage(Header Header, string ChildFrameId, PoseWithCovariance Pose, TwistWithCovariance Twist)
{
    public static OdometryMessage From(
        OdometryReading reading, Twist2 velocity = default, Covariance3 ofVelocity = default) => new(
        Header.At(reading.StampNs, reading.FrameId),
        reading.ChildFrameId,
        PoseWithCovariance.From(reading.Pose, reading.Covariance),
        new TwistWithCovariance(
            new RosTwist(new(velocity.X, velocity.Y, 0), new(0, 0, velocity.Yaw)), PoseWithCovariance.Spatial(ofVelocity)));

    public OdometryReading ToReading() =>
        new(Header.StampNs, Pose.Pose.ToPose3(), Pose.PlanarCovariance) { FrameId = Header.FrameId, ChildFrameId = ChildFrameId };
}

[Message("sensor_msgs/msg/Imu")]
internal sealed record ImuMessage(
    Header Header, RosQuaternion Orientation, [Field(Length = 9)] double[] OrientationCovariance,
    RosVector AngularVelocity, [Field(Length = 9)] double[] AngularVelocityCovariance,
    RosVector LinearAcceleration, [Field(Length = 9)] double[] LinearAccelerationCovariance)
{
    /// <summary>As a covariance's first number, it says that the sensor does not give that quantity.</summary>
    public const double NotMeasured = -1;

    /// <summary>It names no frame, so that its z axis counts as the vertical.</summary>
    public static ImuMessage From(GyroSample sample)
    {
        double[] none = [NotMeasured, .. new double[8]];
        var rate = new RosVector(0, 0, sample.YawRate);
        return new(Header.At(sample.StampNs), RosPose.Identity.Orientation, none, rate, new double[9], default, none);
    }
}

[Message("nav_msgs/msg/Path")]
internal sealed record PathMessage(Header Header, PoseStamped[] Poses);
