namespace RadLoc;

/// <summary>A pose in the plane: x forward, y left, yaw anticlockwise.</summary>
/// <param name="X">Metres.</param>
/// <param name="Y">Metres.</param>
/// <param name="Yaw">Radians.</param>
public readonly record struct Pose2(double X, double Y, double Yaw)
{
    internal double Length => Math.Sqrt(X * X + Y * Y);

    internal bool IsFinite => double.IsFinite(X) && double.IsFinite(Y) && double.IsFinite(Yaw);

    /// <summary>Chains two poses: <c>aFromB * bFromC</c> is the pose of c in the frame of a.</summary>
    public static Pose2 operator *(Pose2 aFromB, Pose2 bFromC)
    {
        var (sin, cos) = Math.SinCos(aFromB.Yaw);
        return new Pose2(
            aFromB.X + cos * bFromC.X - sin * bFromC.Y,
            aFromB.Y + sin * bFromC.X + cos * bFromC.Y,
            Wrap(aFromB.Yaw + bFromC.Yaw));
    }

    /// <summary>The pose of the parent frame in this pose's own frame.</summary>
    public Pose2 Inverse()
    {
        var (sin, cos) = Math.SinCos(Yaw);
        return new Pose2(-cos * X - sin * Y, sin * X - cos * Y, Wrap(-Yaw));
    }

    /// <summary>The pose of <paramref name="other"/> in this pose's frame.</summary>
    internal Pose2 To(Pose2 other) => new Pose2(0, 0, -Yaw) * new Pose2(other.X - X, other.Y - Y, other.Yaw);

    /// <summary>The same pose in frames that are rolled by half a turn, so that y points right and z down.</summary>
    internal Pose2 Mirrored() => new(X, -Y, -Yaw);

    /// <summary>The pose a fraction of the way to <paramref name="other"/>, along a circular arc.</summary>
    internal Pose2 Towards(Pose2 other, double fraction) => this * Twist2.Of(To(other), 1).Over(fraction);

    /// <summary>The sum, taking both as vectors (x, y, yaw), and the other so many times.</summary>
    internal Pose2 Plus(Pose2 other, double times = 1) => new(X + times * other.X, Y + times * other.Y, Yaw + times * other.Yaw);

    /// <summary>The difference as a vector, along the axes of the frame that both are given in.</summary>
    internal Pose2 Minus(Pose2 other) => new(X - other.X, Y - other.Y, Wrap(Yaw - other.Yaw));

    internal double Dot(Pose2 other) => X * other.X + Y * other.Y + Yaw * other.Yaw;

    internal static double Wrap(double angle) => Math.Abs(angle) <= Math.PI ? angle : Math.IEEERemainder(angle, Math.Tau);
}
