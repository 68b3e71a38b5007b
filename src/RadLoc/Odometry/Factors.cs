using RadLoc.Calibration;
using static RadLoc.Calibration.Variables;

namespace RadLoc.Odometry;

/// <summary>All that was measured from the middle of one sweep to that of the next.</summary>
/// <param name="Seconds">That it took.</param>
/// <param name="Match">Null if the scans do not link the two.</param>
/// <param name="Readings">Of the odometry and the gyro, as far as they cover it.</param>
internal sealed record Interval(double Seconds, ScanMatch? Match, SourceReading[] Readings)
{
    /// <summary>The match, unless it follows another motion than the world's.</summary>
    public ScanMatch? Believed => Array.Exists(Readings, reading => reading.Ruling == Ruling.ScansMisled) ? null : Match;
}

/// <summary>The values that a factor is of: the shared variables, then those of the interval before, then its own.</summary>
internal readonly ref struct Values(ReadOnlySpan<double> all)
{
    /// <summary>An interval's own are the radar's step, and the error of its last sweep's matched pose.</summary>
    public const int PerInterval = 6, Count = Variables.Count + 2 * PerInterval;

    public const int StepBefore = Variables.Count, ErrorBefore = StepBefore + 3, Step = ErrorBefore + 3, Error = Step + 3;

    private readonly ReadOnlySpan<double> _all = all;

    public double this[int variable] => _all[variable];

    public ReadOnlySpan<double> Shared => _all[..Variables.Count];

    public Pose2 PoseAt(int first) => new(_all[first], _all[first + 1], _all[first + 2]);
}

/// <summary>One measurement: up to three residuals, the variables that it tells of, and its covariance.</summary>
internal readonly record struct Factor(Factor.Function Residual, int[] Variables, Covariance3 Covariance)
{
    public delegate Pose2 Function(Values values);

    public static readonly int[] OfStep = [Values.Step, Values.Step + 1, Values.Step + 2];

    /// <summary>The error of a pose from which scan matching starts anew.</summary>
    private static readonly Covariance3 AtRestart = Motion.Unknown.Times(1e-7);

    private static readonly int[] OfError = [Values.Error, Values.Error + 1, Values.Error + 2];
    private static readonly int[] OfSteps = [.. OfStep, Values.StepBefore, Values.StepBefore + 1, Values.StepBefore + 2];
    private static readonly int[] OfMatch =
        [.. OfStep, .. OfError, Values.ErrorBefore, Values.ErrorBefore + 1, Values.ErrorBefore + 2, RadarTurn];

    /// <summary>All of an interval's factors.</summary>
    public static IEnumerable<Factor> Of(Interval? before, Interval interval)
    {
        yield return Steadiness(before, interval);
        yield return new Factor(values => values.PoseAt(Values.Error), OfError, interval.Believed?.PoseNoise ?? AtRestart);
        if (interval.Believed is { } match)
        {
            yield return ScanMatch(before?.Match ?? match, match);
            if (match.Doppler is var (beta, sigma))
                yield return new Factor(values => new(values[Doppler] - beta, 0, 0), [Doppler], Covariance3.FromSigmas(sigma, 1));
        }
        foreach (SourceReading reading in interval.Readings)
            if (reading.Ruling != Ruling.SourceRefuted) yield return reading.Factor(interval.Believed);
    }

    /// <summary>The prior: a vehicle goes on about as it went.</summary>
    private static Factor Steadiness(Interval? before, Interval interval) => before is null
        ? new(values => values.PoseAt(Values.Step), OfStep, Motion.Unknown.Times(1e6))
        : new(
            values => values.PoseAt(Values.Step).Minus(
                Twist2.Of(values.PoseAt(Values.StepBefore), before.Seconds).Over(interval.Seconds)),
            OfSteps,
            MotionPrior.Noise(interval.Seconds, (before.Seconds + interval.Seconds) / 2));

    /// <summary>A Doppler shift that was left in a sweep made the radar seem further along its way.</summary>
    private static Factor ScanMatch(ScanMatch before, ScanMatch match) => new(
        values =>
        {
            double beta = values[Doppler] - match.DopplerBeta;
            Pose2 Seen(Pose2 error, ScanMatch at) => error.Plus(new Pose2(at.Velocity.X, at.Velocity.Y, 0), beta);
            Pose2 step = Seen(values.PoseAt(Values.ErrorBefore), before)
                .To(values.PoseAt(Values.Step) * Seen(values.PoseAt(Values.Error), match));
            return step.Plus(new Pose2(0, 0, values[RadarTurn] * match.Step.Pose.Length)).Minus(match.Step.Pose);
        },
        OfMatch,
        match.Step.Covariance);
}
