using RadLoc.Registration;

namespace RadLoc.Loops;

/// <summary>How much a loop must show. docs/method.md has the measurements behind these limits.</summary>
/// <param name="MinScore">Of the correlation peak.</param>
/// <param name="MaxRunnerUp">As a share of the peak.</param>
/// <param name="MinShare">See <see cref="Overlap"/>.</param>
/// <param name="MinWeakestShare">See <see cref="Overlap"/>.</param>
/// <param name="MinWitnessScore">Of the correlation with a keyframe beside the match.</param>
/// <param name="Keyframes">How many recent ones must have loops that agree.</param>
internal sealed record Evidence(
    float MinScore, float MaxRunnerUp, float MinShare, float MinWeakestShare, float MinWitnessScore, int Keyframes)
{
    private const double MaxSigmaMetres = 0.25;

    /// <summary>
    /// For a pose that a confirmed loop just before it predicts. That the highest peak falls there is itself evidence.
    /// </summary>
    public static readonly Evidence Continuing = new(12, 0.9f, 0.28f, 0.12f, 11, 1);

    /// <summary>For a pose that odometry bounds to a street or so.</summary>
    public static readonly Evidence Bounded = new(20, 0.55f, 0.33f, 0.17f, 14, 3);

    /// <summary>For a pose in another session, or after so long a drive that it could be anywhere.</summary>
    public static readonly Evidence Unbounded = new(24, 0.5f, 0.36f, 0.2f, 14, 5);

    public Rejection Judge(CoarsePose pose, double maxOffset) =>
        pose.Score < MinScore ? Rejection.WeakCorrelation
        : pose.Pose.Length > maxOffset ? Rejection.TooFarApart
        : pose.RunnerUp > MaxRunnerUp * pose.Score ? Rejection.Ambiguous
        : Rejection.None;

    public Rejection Judge(FinePose pose) =>
        pose.Overlap.Share < MinShare ? Rejection.LowOverlap
        : pose.Overlap.WeakestShare < MinWeakestShare || !(pose.Estimate.Covariance.WorstSigma <= MaxSigmaMetres)
            ? Rejection.Unconstrained
        : Rejection.None;
}
