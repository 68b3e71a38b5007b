using static RadLoc.Odometry.SampleTrack;

namespace RadLoc.Odometry;

/// <summary>A sensor beside the radar that measures the vehicle's motion, or a part of it.</summary>
internal abstract class MotionSource
{
    /// <param name="name">As a warning names it.</param>
    /// <param name="sweepPeriod">In seconds.</param>
    /// <param name="working">The calibrator's, which it keeps up to date.</param>
    /// <param name="noise">Its own.</param>
    protected MotionSource(string name, double sweepPeriod, double[] working, SourceNoise noise)
    {
        (Name, Working, Noise, Track) = (name, working, noise, new SampleTrack(sweepPeriod));
        Clock = new SourceClock(Track, name, sweepPeriod, Misfit);
    }

    public string Name { get; }

    public double[] Working { get; }

    public SourceNoise Noise { get; }

    public SampleTrack Track { get; }

    public SourceClock Clock { get; }

    /// <summary>The shared variables that belong to it.</summary>
    public abstract int[] OwnVariables { get; }

    public long DelayNs => Nanoseconds(DelayIn(Working));

    /// <summary>Seconds by which its stamps are later than the scans', beyond the time offset that was given.</summary>
    public abstract double DelayIn(ReadOnlySpan<double> shared);

    /// <summary>The radar's step that follows from one of its own. What it does not measure is as in the known step.</summary>
    public abstract Pose2 RadarStep(Pose2 own, double seconds, ReadOnlySpan<double> shared, Pose2 known);

    /// <summary>The radar's step between two instants by the working calibration, if the source covers them.</summary>
    public Pose2? RadarStep(long fromNs, long toNs, Twist2 known) =>
        Track.Between(fromNs + DelayNs, toNs + DelayNs) is { } own && (toNs - fromNs) * 1e-9 is var seconds
            ? RadarStep(own, seconds, Working, known.Over(seconds))
            : null;

    /// <summary>Whether a step shows one of its variables above the noise. Noise alone would pull that variable away.</summary>
    public abstract bool Shows(int variable, Pose2 own, ScanMatch? match);

    /// <summary>What its variance grows with.</summary>
    public abstract double Extent(Pose2 step, double seconds);

    /// <summary>What it says itself of its covariance between two instants.</summary>
    public virtual Covariance3 StatedNoise(long fromNs, long toNs) => default;

    protected static bool BothTurn(Pose2 own, ScanMatch? match) =>
        match is not null && Math.Min(Math.Abs(own.Yaw), Math.Abs(match.Step.Pose.Yaw)) >= Motion.LeastRadians;

    /// <summary>From 0 to 1. Lengths and turns can be compared whatever the mount is.</summary>
    private double Misfit(Pose2 matched, Pose2 own)
    {
        Pose2 step = RadarStep(own, 0, stackalloc double[Calibration.Variables.Count], matched);
        double error = Motion.Extent(new Pose2(step.Length - matched.Length, 0, step.Yaw - matched.Yaw));
        return Math.Min(1, Math.Pow(error / (Motion.Extent(matched) / 5 + 2 * Motion.LeastMetres), 2));
    }
}
