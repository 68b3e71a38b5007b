namespace RadLoc.Registration;

/// <summary>The query's radar in the match's radar frame, as phase correlation finds it.</summary>
/// <param name="Pose">Good to about a pixel and a degree.</param>
/// <param name="Score">The correlation peak's height, in standard deviations.</param>
/// <param name="RunnerUp">The height of the best other pose.</param>
internal readonly record struct CoarsePose(Pose2 Pose, float Score, float RunnerUp)
{
    /// <summary>From the correlation with a match that was first turned back by <paramref name="yaw"/>.</summary>
    public static CoarsePose Of(CorrelationPeak peak, double metresPerPixel, double yaw, bool halfTurn) => new(
        new Pose2(0, 0, yaw) * new Pose2(peak.X * metresPerPixel, peak.Y * metresPerPixel, halfTurn ? Math.PI : 0),
        peak.Score,
        peak.RunnerUp);

    public static CoarsePose Stronger(CoarsePose a, CoarsePose b) => a.Score >= b.Score
        ? a with { RunnerUp = Math.Max(a.RunnerUp, b.Score) }
        : b with { RunnerUp = Math.Max(b.RunnerUp, a.Score) };
}
