using RadLoc.Calibration;

namespace RadLoc.Odometry;

internal enum Ruling
{
    Agree,
    SourceRefuted,
    ScansMisled,
}

/// <summary>What a source measured from one sweep to the next. The two instants are on its track, before its delay.</summary>
internal sealed class SourceReading(MotionSource source, long fromNs, long toNs)
{
    /// <summary>A smaller change of velocity within a step may be noise.</summary>
    private static readonly Pose2 LeastChange = new(0.1, 0.1, 0.01);

    private double _delay = double.NaN;

    // How the radar's step would change if both of its ends were a second later.
    private Pose2 _perSecondLater;

    public MotionSource Source => source;

    public long ToNs => toNs;

    public double Seconds => (toNs - fromNs) * 1e-9;

    /// <summary>As the source gave it.</summary>
    public Pose2 Step { get; private set; }

    /// <summary>In the radar's frame.</summary>
    public Covariance3 Noise { get; private set; }

    /// <summary>Whether a vehicle could make this step after the one before, as smoothed or as the source gave it.</summary>
    public bool IsPlausible { get; private set; }

    public Ruling Ruling { get; set; }

    /// <summary>Reads the step at the working delay. False if the source has never covered it.</summary>
    public bool LookUp()
    {
        double delay = source.DelayIn(source.Working);
        if (delay != _delay && source.Track.Between(fromNs + source.DelayNs, toNs + source.DelayNs) is { } step)
            (Step, _delay) = (step, delay);
        return !double.IsNaN(_delay);
    }

    /// <summary>Sets it beside what else is known of the step.</summary>
    /// <param name="known">The radar's step, roughly.</param>
    /// <param name="change">Of the radar's velocity meanwhile, by the scans.</param>
    /// <param name="before">The radar's velocity in the step before.</param>
    /// <param name="seconds">That the step took, going by the radar's turns.</param>
    public void Assess(Pose2 known, Pose2 change, Twist2? before, double seconds)
    {
        Pose2 step = RadarStep(source.Working, known);
        Noise = source.Noise.Of(source.Extent(step, seconds), source.StatedNoise(fromNs + source.DelayNs, toNs + source.DelayNs))
            .Plus(source.Track.InterpolationNoise(fromNs + source.DelayNs, toNs + source.DelayNs));
        Twist2? own = source.RadarStep(2 * fromNs - toNs, fromNs, before ?? default) is { } last
            ? Twist2.Of(last, seconds) : null;
        IsPlausible = MotionPrior.Allows(before, step, seconds, Noise) || MotionPrior.Allows(own, step, seconds, Noise);

        // The delay shows only in a change that both see. Noise in either would feign that it is known.
        long halfNs = (toNs - fromNs) / 2;
        Pose2? Shifted(long byNs) => source.RadarStep(fromNs + byNs, toNs + byNs, Twist2.Of(known, Seconds));
        if (Shifted(halfNs) is not { } later || Shifted(-halfNs) is not { } earlier) return;
        Pose2 faster = later.Minus(earlier);
        double Shared(double steps, double seen, double least) =>
            steps * seen > 0 && Math.Min(Math.Abs(steps / Seconds), Math.Abs(seen)) > least
                ? Math.MinMagnitude(steps / Seconds, seen) : 0;
        _perSecondLater = new Pose2(
            Shared(faster.X, change.X, LeastChange.X),
            Shared(faster.Y, change.Y, LeastChange.Y),
            Shared(faster.Yaw, change.Yaw, LeastChange.Yaw));
    }

    public Pose2 RadarStep(ReadOnlySpan<double> shared, Pose2 known) =>
        source.RadarStep(Step, Seconds, shared, known).Plus(_perSecondLater, source.DelayIn(shared) - _delay);

    /// <summary>The variables that this step does not show keep their working values.</summary>
    public Factor Factor(ScanMatch? match)
    {
        LookUp();
        int[] shown = Array.FindAll(source.OwnVariables, variable => source.Shows(variable, Step, match));
        Pose2 Residual(Values values)
        {
            Span<double> shared = stackalloc double[Variables.Count];
            source.Working.CopyTo(shared);
            foreach (int variable in shown) shared[variable] = values[variable];
            return values.PoseAt(Values.Step).Minus(RadarStep(shared, values.PoseAt(Values.Step)));
        }
        return new Factor(Residual, [.. Odometry.Factor.OfStep, .. shown], Noise);
    }
}
