namespace RadLoc;

/// <summary>A position and a quaternion, as trajectory files and ROS messages hold them.</summary>
internal readonly record struct Pose3(double X, double Y, double Z, double Qx, double Qy, double Qz, double Qw)
{
    /// <summary>Whether every number is finite and the quaternion can be normalised.</summary>
    public bool IsValid => double.IsFinite(X + Y + Z) && Qx * Qx + Qy * Qy + Qz * Qz + Qw * Qw is > 1e-6 and < 1e6;

    /// <summary>Whether the child's z axis points against the parent's.</summary>
    public bool IsUpsideDown => Qx * Qx + Qy * Qy > Qz * Qz + Qw * Qw;

    /// <summary>The position, and the heading of the child's x axis, in the parent's x-y plane.</summary>
    public Pose2 Planar => new(X, Y, Math.Atan2(2 * (Qx * Qy + Qz * Qw), Qw * Qw + Qx * Qx - Qy * Qy - Qz * Qz));

    public static Pose3 From(Pose2 pose, bool upsideDown = false)
    {
        var (sin, cos) = Math.SinCos(pose.Yaw / 2);
        return upsideDown ? new Pose3(pose.X, pose.Y, 0, cos, sin, 0, 0) : new Pose3(pose.X, pose.Y, 0, 0, 0, sin, cos);
    }
}
