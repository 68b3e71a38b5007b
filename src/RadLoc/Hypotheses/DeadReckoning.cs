namespace RadLoc.Hypotheses;

/// <summary>
/// Running sums along a chain of odometry. Any two of them give the motion between them, with its covariance, in constant time.
/// </summary>
/// <param name="Pose">In the frame of the chain's start.</param>
/// <param name="Travelled">Metres of path.</param>
/// <param name="Noise">The steps' covariances, each expressed at the origin, where they simply add.</param>
/// <param name="MomentX">The integral of x over the path.</param>
/// <param name="MomentY">The integral of y over the path.</param>
internal readonly record struct DeadReckoning(Pose2 Pose, double Travelled, Covariance3 Noise, double MomentX, double MomentY)
{
    // Odometry's own covariance leaves out its biases, and is often a token. These are one sigma of what real radar and wheel
    // odometry add: an error of scale, a steady turn in radians a metre, and a random walk over one metre.
    private const double ScaleSigma = 0.01, TurnSigma = 1.2e-4;
    private static readonly Covariance3 WalkedMetre = Covariance3.FromSigmas(0.015, 0.0007);

    public DeadReckoning After(UncertainPose step)
    {
        Pose2 next = Pose * step.Pose;
        double metres = step.Pose.Length;
        Covariance3 noise = step.Covariance.Plus(WalkedMetre.Times(metres)).Rotated(Pose.Yaw);
        return new DeadReckoning(
            next,
            Travelled + metres,
            Noise.Plus(noise.Carried(default, new Pose2(-next.X, -next.Y, 0))),
            MomentX + metres * (Pose.X + next.X) / 2,
            MomentY + metres * (Pose.Y + next.Y) / 2);
    }

    public double PathTo(in DeadReckoning other) => Math.Abs(other.Travelled - Travelled);

    /// <summary>The pose of an earlier or later point of the same chain, in this one's frame.</summary>
    public UncertainPose To(in DeadReckoning other)
    {
        Pose2 end = other.Pose;
        double path = other.Travelled - Travelled, x = end.X - Pose.X, y = end.Y - Pose.Y;
        Covariance3 walk = other.Noise.Plus(Noise.Times(-1)).Carried(default, end with { Yaw = 0 });

        // Each metre's turn swings the end about where it was made.
        var swing = new Pose2(other.MomentY - MomentY - path * end.Y, path * end.X - other.MomentX + MomentX, path);
        Covariance3 total = walk.Times(walk.YawYaw < 0 ? -1 : 1)
            .Plus(Covariance3.Outer(swing).Times(TurnSigma * TurnSigma))
            .Plus(Covariance3.Outer(new Pose2(x, y, 0)).Times(ScaleSigma * ScaleSigma));

        // A large swing moves the end along an arc, which a first-order covariance takes for a line.
        double arc = Math.Min(total.YawYaw / 4, 1) * (total.XX + total.YY);
        return new UncertainPose(Pose.To(end), (total with { XX = total.XX + arc, YY = total.YY + arc }).Rotated(-Pose.Yaw));
    }
}
