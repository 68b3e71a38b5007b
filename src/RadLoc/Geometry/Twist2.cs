namespace RadLoc;

/// <summary>A constant velocity in the moving frame, in metres and radians a second.</summary>
internal readonly record struct Twist2(double X, double Y, double Yaw)
{
    public double Speed => Math.Sqrt(X * X + Y * Y);

    /// <summary>The velocity that makes <paramref name="step"/> in the given time.</summary>
    public static Twist2 Of(Pose2 step, double seconds)
    {
        double half = step.Yaw / 2;
        double along = Math.Abs(half) < 1e-9 ? 1 : half / Math.Tan(half);
        return new Twist2(
            (along * step.X + half * step.Y) / seconds, (along * step.Y - half * step.X) / seconds, step.Yaw / seconds);
    }

    /// <summary>The step that this velocity makes in the given time.</summary>
    public Pose2 Over(double seconds)
    {
        double turn = Yaw * seconds;
        if (Math.Abs(turn) < 1e-9) return new Pose2(X * seconds, Y * seconds, turn);
        var (sin, cos) = Math.SinCos(turn);
        return new Pose2((sin * X - (1 - cos) * Y) / Yaw, ((1 - cos) * X + sin * Y) / Yaw, Pose2.Wrap(turn));
    }

    /// <summary>The velocity a fraction of the way to <paramref name="other"/>.</summary>
    public Twist2 Towards(Twist2 other, double fraction) =>
        new(X + fraction * (other.X - X), Y + fraction * (other.Y - Y), Yaw + fraction * (other.Yaw - Yaw));

    /// <summary>The velocity of a frame that is fixed to the moving one at <paramref name="mount"/>.</summary>
    public Twist2 At(Pose2 mount)
    {
        Pose2 turned = new Pose2(0, 0, -mount.Yaw) * new Pose2(X - Yaw * mount.Y, Y + Yaw * mount.X, 0);
        return new Twist2(turned.X, turned.Y, Yaw);
    }
}
