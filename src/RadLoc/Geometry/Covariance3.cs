namespace RadLoc;

/// <summary>
/// The covariance of a pose's x, y and yaw, in metres and radians. As in ROS, the axes are those of the frame
/// that the pose is given in.
/// </summary>
/// <param name="XX">Variance of x.</param>
/// <param name="XY">Covariance of x and y.</param>
/// <param name="XYaw">Covariance of x and yaw.</param>
/// <param name="YY">Variance of y.</param>
/// <param name="YYaw">Covariance of y and yaw.</param>
/// <param name="YawYaw">Variance of yaw.</param>
public readonly record struct Covariance3(double XX, double XY, double XYaw, double YY, double YYaw, double YawYaw)
{
    internal double Determinant =>
        XX * (YY * YawYaw - YYaw * YYaw) - XY * (XY * YawYaw - YYaw * XYaw) + XYaw * (XY * YYaw - YY * XYaw);

    internal bool IsPositiveDefinite => XX > 0 && XX * YY > XY * XY && Determinant > 0 && double.IsFinite(Determinant);

    /// <summary>The standard deviation of position along its worst direction.</summary>
    internal double WorstSigma => Math.Sqrt((XX + YY) / 2 + double.Hypot((XX - YY) / 2, XY));

    internal static Covariance3 FromSigmas(double metres, double radians) =>
        new(metres * metres, 0, 0, metres * metres, 0, radians * radians);

    /// <summary>The covariance of an error that lies along one direction, and is this large at one sigma.</summary>
    internal static Covariance3 Outer(Pose2 e) => new(e.X * e.X, e.X * e.Y, e.X * e.Yaw, e.Y * e.Y, e.Y * e.Yaw, e.Yaw * e.Yaw);

    internal Covariance3 Plus(Covariance3 b) =>
        new(XX + b.XX, XY + b.XY, XYaw + b.XYaw, YY + b.YY, YYaw + b.YYaw, YawYaw + b.YawYaw);

    internal Covariance3 Times(double k) => new(XX * k, XY * k, XYaw * k, YY * k, YYaw * k, YawYaw * k);

    /// <summary>The information matrix of a covariance, or the covariance of an information matrix.</summary>
    internal Covariance3 Inverse() => new Covariance3(
        YY * YawYaw - YYaw * YYaw, XYaw * YYaw - XY * YawYaw, XY * YYaw - XYaw * YY,
        XX * YawYaw - XYaw * XYaw, XY * XYaw - XX * YYaw, XX * YY - XY * XY).Times(1 / Determinant);

    /// <summary>This matrix times the vector (x, y, yaw).</summary>
    internal Pose2 Times(Pose2 v) => new(
        XX * v.X + XY * v.Y + XYaw * v.Yaw, XY * v.X + YY * v.Y + YYaw * v.Yaw, XYaw * v.X + YYaw * v.Y + YawYaw * v.Yaw);

    /// <summary>The squared Mahalanobis distance between two poses that are given in this covariance's frame.</summary>
    internal double SquaredDistance(Pose2 a, Pose2 b)
    {
        var error = new Pose2(a.X - b.X, a.Y - b.Y, Pose2.Wrap(a.Yaw - b.Yaw));
        Pose2 weighted = Inverse().Times(error);
        return error.X * weighted.X + error.Y * weighted.Y + error.Yaw * weighted.Yaw;
    }

    /// <summary>The covariance of <c>left * pose</c>, where left is exact and has this yaw.</summary>
    internal Covariance3 Rotated(double yaw)
    {
        var (s, c) = Math.SinCos(yaw);
        return new Covariance3(
            c * c * XX - 2 * s * c * XY + s * s * YY, s * c * (XX - YY) + (c * c - s * s) * XY, c * XYaw - s * YYaw,
            s * s * XX + 2 * s * c * XY + c * c * YY, s * XYaw + c * YYaw, YawYaw);
    }

    /// <summary>The covariance of <c>pose * right</c>, where this is the pose's and right is exact.</summary>
    internal Covariance3 Carried(Pose2 pose, Pose2 right)
    {
        Pose2 lever = new Pose2(0, 0, pose.Yaw) * right;
        double a = -lever.Y, b = lever.X;
        return new Covariance3(
            XX + 2 * a * XYaw + a * a * YawYaw, XY + a * YYaw + b * XYaw + a * b * YawYaw, XYaw + a * YawYaw,
            YY + 2 * b * YYaw + b * b * YawYaw, YYaw + b * YawYaw, YawYaw);
    }

    /// <summary>The covariance of <see cref="Pose2.Mirrored"/>.</summary>
    internal Covariance3 Mirrored() => this with { XY = -XY, XYaw = -XYaw };
}
