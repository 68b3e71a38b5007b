using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("geometry_msgs/msg/Point")]
internal readonly record struct RosPoint(double X, double Y, double Z);

[Message("geometry_msgs/msg/Vector3")]
internal readonly record struct RosVector(double X, double Y, double Z);

[Message("geometry_msgs/msg/Quaternion")]
internal readonly record struct RosQuaternion(double X, double Y, double Z, double W);

[Message("geometry_msgs/msg/Pose")]
internal readonly record struct RosPose(RosPoint Position, RosQuaternion Orientation)
{
    public static RosPose Identity { get; } = new(default, new RosQuaternion(0, 0, 0, 1));

    public static RosPose From(Pose3 pose) => new(new(pose.X, pose.Y, pose.Z), new(pose.Qx, pose.Qy, pose.Qz, pose.Qw));

    public Pose3 ToPose3() => new(Position.X, Position.Y, Position.Z, Orientation.X, Orientation.Y, Orientation.Z, Orientation.W);
}

[Message("geometry_msgs/msg/PoseStamped")]
internal sealed record PoseStamped(Header Header, RosPose Pose);

/// <summary>The covariance is row by row, in the order x, y, z, roll, pitch, yaw.</summary>
[Message("geometry_msgs/msg/PoseWithCovariance")]
internal sealed record PoseWithCovariance(RosPose Pose, [Field(Length = 36)] double[] Covariance)
{
    /// <summary>
    /// The variance of z, roll and pitch, which a radar does not measure. Finite, so that the matrix can be inverted.
    /// </summary>
    public const double Unmeasured = 1e4;

    public Covariance3 PlanarCovariance =>
        new(Covariance[0], Covariance[1], Covariance[5], Covariance[7], Covariance[11], Covariance[35]);

    public static PoseWithCovariance From(Pose3 pose, Covariance3 planar) => new(RosPose.From(pose), Spatial(planar));

    /// <summary>A zero covariance means "unknown", and stays all zeros.</summary>
    public static double[] Spatial(Covariance3 planar)
    {
        double[] full = new double[36];
        (full[0], full[7], full[35]) = (planar.XX, planar.YY, planar.YawYaw);
        full[1] = full[6] = planar.XY;
        full[5] = full[30] = planar.XYaw;
        full[11] = full[31] = planar.YYaw;
        if (planar != default) full[14] = full[21] = full[28] = Unmeasured;
        return full;
    }
}

[Message("geometry_msgs/msg/PoseWithCovarianceStamped")]
internal sealed record PoseWithCovarianceStamped(Header Header, PoseWithCovariance Pose);

[Message("geometry_msgs/msg/Twist")]
internal readonly record struct RosTwist(RosVector Linear, RosVector Angular);

[Message("geometry_msgs/msg/TwistWithCovariance")]
internal sealed record TwistWithCovariance(RosTwist Twist, [Field(Length = 36)] double[] Covariance);

[Message("geometry_msgs/msg/Transform")]
internal readonly record struct RosTransform(RosVector Translation, RosQuaternion Rotation)
{
    public static RosTransform From(Pose3 pose) => new(new(pose.X, pose.Y, pose.Z), new(pose.Qx, pose.Qy, pose.Qz, pose.Qw));

    public Pose3 ToPose3() => new(Translation.X, Translation.Y, Translation.Z, Rotation.X, Rotation.Y, Rotation.Z, Rotation.W);
}

[Message("geometry_msgs/msg/TransformStamped")]
internal sealed record TransformStamped(Header Header, string ChildFrameId, RosTransform Transform);

[Message("tf2_msgs/msg/TFMessage")]
internal sealed record TfMessage(TransformStamped[] Transforms);
