namespace RadLoc;

/// <summary>The one test of whether two estimates of a pose agree: their Mahalanobis distance.</summary>
internal static class Agreement
{
    /// <summary>Chi-squared with three degrees of freedom is below this 999 times in 1,000.</summary>
    public const double Gate = 16.3;

    /// <summary>
    /// What a loop's own covariance knows nothing of: an azimuth zero that jitters by a spoke or two, and stamps that are late.
    /// </summary>
    private static readonly Covariance3 Unmodelled = Covariance3.FromSigmas(0.2, 0.012);

    /// <summary>A loop as it must be taken when it is chained with others or compared with them.</summary>
    public static UncertainPose Widened(UncertainPose loop) => loop with { Covariance = loop.Covariance.Plus(Unmodelled) };

    /// <summary>The squared Mahalanobis distance.</summary>
    public static double Surprise(UncertainPose expected, UncertainPose loop) =>
        expected.Covariance.Plus(loop.Covariance).Plus(Unmodelled).SquaredDistance(expected.Pose, loop.Pose);

    public static bool Holds(UncertainPose expected, UncertainPose loop) => Surprise(expected, loop) <= Gate;

    /// <summary>
    /// The one robust loss, as the share of its information that a measurement keeps: dynamic covariance scaling, with full
    /// weight up to the gate. It is never quite zero, so a loop that alone links two sessions still holds them.
    /// </summary>
    public static double Weight(double surprise) =>
        surprise <= Gate ? 1 : Math.Max(Math.Pow(2 * Gate / (Gate + surprise), 2), 1e-9);

    /// <summary>Whether some pose, at any heading, within this distance of the origin could agree.</summary>
    public static bool CouldHold(UncertainPose expected, double metres)
    {
        double length = expected.Pose.Length;
        if (length <= metres) return true;
        Covariance3 along = expected.Covariance.Plus(Unmodelled).Rotated(-Math.Atan2(expected.Pose.Y, expected.Pose.X));
        return (length - metres) * (length - metres) <= Gate * along.XX;
    }
}
