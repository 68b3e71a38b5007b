using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Frames;

/// <summary>Arithmetic on poses in space. System.Numerics has only single precision, too little for a map's size.</summary>
internal static class Rigid
{
    public static Pose3 Identity { get; } = new(0, 0, 0, 0, 0, 0, 1);

    /// <summary>The pose of c in a, from that of b in a and that of c in b.</summary>
    public static Pose3 Then(this Pose3 a, Pose3 b)
    {
        RosVector offset = a.Rotate(new RosVector(b.X, b.Y, b.Z));
        return new Pose3(
            a.X + offset.X, a.Y + offset.Y, a.Z + offset.Z,
            a.Qw * b.Qx + a.Qx * b.Qw + a.Qy * b.Qz - a.Qz * b.Qy,
            a.Qw * b.Qy - a.Qx * b.Qz + a.Qy * b.Qw + a.Qz * b.Qx,
            a.Qw * b.Qz + a.Qx * b.Qy - a.Qy * b.Qx + a.Qz * b.Qw,
            a.Qw * b.Qw - a.Qx * b.Qx - a.Qy * b.Qy - a.Qz * b.Qz);
    }

    public static Pose3 Inverse(this Pose3 pose) =>
        new Pose3(0, 0, 0, -pose.Qx, -pose.Qy, -pose.Qz, pose.Qw).Then(Identity with { X = -pose.X, Y = -pose.Y, Z = -pose.Z });

    /// <summary>Takes a direction from the child's axes to the parent's.</summary>
    public static RosVector Rotate(this Pose3 pose, RosVector v)
    {
        var (x, y, z, w) = (pose.Qx, pose.Qy, pose.Qz, pose.Qw);
        var (tx, ty, tz) = (2 * (y * v.Z - z * v.Y), 2 * (z * v.X - x * v.Z), 2 * (x * v.Y - y * v.X));
        return new RosVector(v.X + w * tx + y * tz - z * ty, v.Y + w * ty + z * tx - x * tz, v.Z + w * tz + x * ty - y * tx);
    }

    /// <summary>With a quaternion of length 1, which the others need.</summary>
    public static Pose3 Normalized(this Pose3 pose)
    {
        double length = Math.Sqrt(Dot(pose, pose));
        return pose with { Qx = pose.Qx / length, Qy = pose.Qy / length, Qz = pose.Qz / length, Qw = pose.Qw / length };
    }

    /// <summary>The pose a share of the way from one to a nearby other.</summary>
    public static Pose3 Towards(this Pose3 a, Pose3 b, double share)
    {
        double stay = 1 - share, turn = Math.CopySign(share, Dot(a, b));
        return new Pose3(
            stay * a.X + share * b.X, stay * a.Y + share * b.Y, stay * a.Z + share * b.Z,
            stay * a.Qx + turn * b.Qx, stay * a.Qy + turn * b.Qy, stay * a.Qz + turn * b.Qz, stay * a.Qw + turn * b.Qw)
            .Normalized();
    }

    /// <summary>Without its height, roll and pitch, but the same way up.</summary>
    public static Pose3 Flattened(this Pose3 pose) => Pose3.From(pose.Planar, pose.IsUpsideDown);

    private static double Dot(Pose3 a, Pose3 b) => a.Qx * b.Qx + a.Qy * b.Qy + a.Qz * b.Qz + a.Qw * b.Qw;
}
