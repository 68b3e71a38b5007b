namespace RadLoc.Evaluation.Simulation;

/// <summary>Odometry that starts at the origin and drifts by about 1 %, as radar odometry does.</summary>
internal sealed record DriftingOdometry
{
    /// <summary>Samples a second, or 0 for one at the middle of each sweep.</summary>
    public double RateHz { get; init; }

    /// <summary>Seconds by which the samples are shifted against the sweeps, if they have a rate of their own.</summary>
    public double PhaseSeconds { get; init; }

    /// <summary>Multiplies every error. 0 is exact odometry.</summary>
    public double Drift { get; init; } = 1;

    public OdometrySample[] Along(Route route, long[] sweepMiddlesNs, Dice dice)
    {
        const double ScaleError = 0.004, RadiansPerMetre = 1.2e-4, MetresPerRootMetre = 0.01, RadiansPerRootMetre = 4e-4;
        long[] stampsNs = RateHz > 0 ? OwnStamps(sweepMiddlesNs[0], sweepMiddlesNs[^1]) : sweepMiddlesNs;
        var samples = new OdometrySample[stampsNs.Length];
        Pose2 pose = default, lastTruth = route.At(stampsNs[0]);
        for (int i = 0; i < samples.Length; i++)
        {
            Pose2 truth = route.At(stampsNs[i]), step = lastTruth.To(truth);
            double scale = 1 + Drift * ScaleError, walk = Drift * Math.Sqrt(step.Length);
            pose *= new Pose2(
                step.X * scale + walk * MetresPerRootMetre * dice.Normal(),
                step.Y * scale + walk * MetresPerRootMetre * dice.Normal(),
                step.Yaw + Drift * RadiansPerMetre * step.Length + walk * RadiansPerRootMetre * dice.Normal());
            samples[i] = new OdometrySample(stampsNs[i], pose);
            lastTruth = truth;
        }
        return samples;
    }

    // They begin before the first sweep and end after the last.
    private long[] OwnStamps(long firstNs, long lastNs)
    {
        long stepNs = (long)(1e9 / RateHz), marginNs = (150_000_000 / stepNs + 2) * stepNs;
        long startNs = firstNs - marginNs + (long)(PhaseSeconds * 1e9) % stepNs;
        return [.. Enumerable.Range(0, (int)((lastNs + marginNs - startNs) / stepNs) + 1).Select(i => startNs + i * stepNs)];
    }
}
