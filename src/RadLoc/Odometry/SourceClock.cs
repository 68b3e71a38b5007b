using static RadLoc.Odometry.SampleTrack;

namespace RadLoc.Odometry;

/// <summary>The middles of two successive sweeps on a source's track, before its delay.</summary>
internal readonly record struct TrackSpan(long? FromNs, long ToNs);

/// <summary>
/// Finds each sweep's instant on a source's <see cref="SampleTrack"/>, also after either clock has stepped, and where the two
/// are many seconds apart.
/// </summary>
/// <param name="track">The source's.</param>
/// <param name="name">The source, as a warning names it.</param>
/// <param name="sweepPeriod">In seconds.</param>
/// <param name="misfit">Between a step of the radar and one of the source, from 0 to 1.</param>
internal sealed class SourceClock(SampleTrack track, string name, double sweepPeriod, Func<Pose2, Pose2, double> misfit)
{
    /// <summary>To each side. It takes in GPS time, at 18 s, and atomic time, at 37 s.</summary>
    public const double SearchedSeconds = 40;

    /// <summary>Of the track, behind the latest sweep.</summary>
    public const double KeptSeconds = 2 * SearchedSeconds;

    private const int FewestSteps = 24, MostSteps = 180, StepsBetweenSearches = 8;
    private const double Fits = 0.15, ClearlyWorse = 3;

    // The radar's latest steps on the move.
    private readonly List<(long FromNs, long ToNs, Pose2 Step)> _steps = [];
    private long? _lastMiddleNs;

    // The track's offset and where that was read. Then a leap of the scans that may be a gap or a step, and when it came.
    private long _offsetNs, _readNs, _undecidedNs, _leapNs;
    private long _namedLagNs;
    private int _unsearched;

    /// <summary>What the steps of the two clocks have added to the scans' stamps. The keyframes follow it.</summary>
    public long ShiftNs { get; private set; }

    /// <summary>By how much the source's clock has been ahead all along. The keyframes do not follow that.</summary>
    public long LagNs { get; private set; }

    /// <summary>Whether the two streams are known to be paired rightly. Until then, a step may be no step at all.</summary>
    public bool IsEstablished { get; set; }

    /// <summary>
    /// Whether the latest steps fit poorly as paired. A source on another clock can still agree within its noise.
    /// </summary>
    public bool Misfits { get; private set; }

    /// <summary>Whether the scans' stamps have leapt, and that may yet prove a step of their clock.</summary>
    public bool IsUndecided => _undecidedNs != 0;

    /// <summary>Where the last sweep lies on the track.</summary>
    public long? LastNs => _lastMiddleNs + ShiftNs + LagNs + _offsetNs;

    /// <summary>The track has begun again, on a clock that is taken for the scans' own.</summary>
    public void Restart()
    {
        (_lastMiddleNs, _offsetNs, _readNs, _undecidedNs, ShiftNs, LagNs) = (null, 0, 0, 0, 0, _namedLagNs);
        _steps.Clear();
    }

    /// <summary>Where the next sweep lies on the track, going by the stamps.</summary>
    /// <param name="middleNs">Its middle, on the scans' clock.</param>
    /// <param name="arrivals">How many scans have come since the last sweep, itself included.</param>
    public long Locate(long middleNs, int arrivals) => Next(middleNs, arrivals).Ns;

    /// <summary>Goes on to the next sweep, and returns where the step to it lies on the track.</summary>
    /// <param name="middleNs">Its middle, on the scans' clock.</param>
    /// <param name="arrivals">How many scans have come since the last sweep, itself included.</param>
    /// <param name="isSeamless">Whether scan matching shows that the moving radar has turned just so many times.</param>
    /// <param name="warnings">Takes any.</param>
    public TrackSpan Advance(long middleNs, int arrivals, bool isSeamless, List<Warning> warnings)
    {
        var (ns, shiftNs, readNs) = Next(middleNs, arrivals);
        long offsetNs = track.OffsetAt(readNs), steadyNs = LastNs + Nanoseconds(arrivals * sweepPeriod) ?? ns;
        bool isOwn = offsetNs != _offsetNs;

        // Where the source has the same gap, both clocks have made the same leap.
        if (IsLeap(ns - steadyNs) && track.LastNs >= steadyNs
            && track.GapWithin(LastNs!.Value, steadyNs) - track.UsualSeconds < Math.Abs(ns - steadyNs) * 1e-9 / 2)
        {
            _steps.Clear();
            if (isSeamless) (shiftNs, isOwn) = (Summed(shiftNs, steadyNs - ns), false);
            else _undecidedNs = steadyNs - ns;
        }
        long? fromNs = LastNs;
        if (!IsEstablished || Misfits) (LagNs, shiftNs) = (Summed(LagNs, shiftNs - ShiftNs), ShiftNs);
        if (shiftNs != ShiftNs) warnings.Add(StepWarning(_lastMiddleNs!.Value, shiftNs - ShiftNs, isOwn));
        if (_steps.Count == 0) _leapNs = _lastMiddleNs ?? 0;
        (_lastMiddleNs, ShiftNs, _offsetNs, _readNs) = (middleNs, shiftNs, offsetNs, readNs);
        return new TrackSpan(fromNs, LastNs!.Value);
    }

    /// <summary>Notes a step of the radar that scan matching is sure of.</summary>
    public void Remember(long fromNs, long toNs, Pose2 step)
    {
        if (_steps.Count == MostSteps) _steps.RemoveAt(0);
        if (!IsLeap(toNs - fromNs - Nanoseconds(sweepPeriod))) _steps.Add((fromNs, toNs, step));
        _unsearched++;
    }

    /// <summary>Looks for another time offset at which the source moves as the radar did, and takes it if there is one.</summary>
    /// <param name="isInDispute">Whether the source is absent or at odds with the scans.</param>
    public Warning? Review(bool isInDispute)
    {
        if (_undecidedNs != 0 && DecideLeap() is { } stepped) return stepped;
        if (_unsearched % StepsBetweenSearches == 0 && Cost(0, FewestSteps) is { } now) Misfits = now > Fits / 2;
        if (IsEstablished && !Misfits && IsLeap(LagNs - _namedLagNs)) return LagWarning();

        // Noisy odometry always fits poorly, so that alone is looked into only now and then.
        bool isDue = isInDispute ? _unsearched >= StepsBetweenSearches : Misfits && _unsearched >= 2 * FewestSteps;
        return isDue && track.LastNs > LastNs - Nanoseconds(SearchedSeconds) ? Search() : null;
    }

    /// <summary>The mean misfit of the radar's steps with the source's so much later. Null if it covers too few.</summary>
    private double? Cost(long byNs, int fewest)
    {
        var (sum, count) = (0.0, 0);
        foreach (var (fromNs, toNs, step) in _steps)
            if (track.Between(fromNs + byNs, toNs + byNs, looksAhead: true) is { } own)
                (sum, count) = (sum + misfit(step, own), count + 1);
        return count < fewest ? null : (sum + 0.5) / count;
    }

    /// <summary>Tells a step of the scans' clock from a gap in the scans, once one of the two fits clearly better.</summary>
    private Warning? DecideLeap()
    {
        if ((Cost(0, 1), Cost(_undecidedNs, 1)) is not ({ } asStamped, { } asStepped)
            || Math.Max(asStamped, asStepped) <= ClearlyWorse * Math.Min(asStamped, asStepped))
            return null;
        long stepNs = asStepped < asStamped ? _undecidedNs : 0;
        (ShiftNs, _undecidedNs) = (ShiftNs + stepNs, 0);
        _steps.Clear();
        return stepNs == 0 ? null : StepWarning(_leapNs, stepNs, isOwn: false);
    }

    private Warning? Search()
    {
        const double OtherSeconds = 2;
        _unsearched = 0;
        int reach = (int)(2 * SearchedSeconds / sweepPeriod);
        List<(long Ns, double Cost)> tried =
            [.. from i in Enumerable.Range(-reach, 2 * reach + 1) let ns = Nanoseconds(i * sweepPeriod / 2)
                select (ns, Cost(ns, FewestSteps) ?? 1)];
        var (bestNs, least) = tried.MinBy(offset => offset.Cost);
        bool IsRival((long Ns, double Cost) other) =>
            other.Cost < ClearlyWorse * least && (other.Ns == 0 || Math.Abs(other.Ns - bestNs) > Nanoseconds(OtherSeconds));
        if (least > Fits || tried.Exists(IsRival)) return null;

        _offsetNs = track.OffsetAt(_readNs = bestNs += LastNs!.Value);
        bestNs -= _lastMiddleNs!.Value + _offsetNs;

        // Time scales differ by whole seconds.
        if (Nanoseconds(Math.Round(bestNs * 1e-9)) is var wholeNs && !IsLeap(wholeNs - bestNs)) bestNs = wholeNs;
        _steps.Clear();
        (LagNs, ShiftNs, _undecidedNs, Misfits) = (bestNs, 0, 0, false);
        return LagWarning();
    }

    private Warning LagWarning()
    {
        _namedLagNs = LagNs;
        return new Warning($"{name}_clock", $"The {name} moves as the scans do, but is stamped {Math.Abs(LagNs) * 1e-9:F1} s " +
            $"{(LagNs > 0 ? "later" : "earlier")}, as if on another clock. " +
            $"It is used so from {Warning.Time(_lastMiddleNs!.Value)} on, and the keyframes stay on the scans' clock. " +
            "Stamp both on one clock, or add that to time_offset.");
    }

    /// <summary>Two steps that nearly cancel are one step of both clocks.</summary>
    private long Summed(long shiftNs, long stepNs) =>
        !IsLeap(shiftNs + stepNs) || Math.Abs(shiftNs + stepNs) < Math.Abs(stepNs) / 8 ? 0 : shiftNs + stepNs;

    /// <summary>Stamps that are arrival times jitter by nearly this much.</summary>
    private bool IsLeap(long ns) => Math.Abs(ns * 1e-9) > sweepPeriod / 2;

    /// <summary>
    /// A leap that the track took out is a step of the source's clock, and scans cannot really go back in time.
    /// </summary>
    private (long Ns, long ShiftNs, long ReadNs) Next(long middleNs, int arrivals)
    {
        if (LastNs is not { } lastNs || track.LastNs is null)
        {
            // Leaps of the source before the first sweep are already in its track, and are no steps between the two clocks.
            long firstNs = track.SteadyNs(middleNs + ShiftNs + LagNs);
            return (firstNs, ShiftNs, firstNs);
        }

        // If the scans leap, the same leap of the source may lie a little further on.
        long sweepsNs = Nanoseconds(arrivals * sweepPeriod), leapNs = middleNs - _lastMiddleNs!.Value - sweepsNs;
        long aheadNs = Nanoseconds(sweepPeriod / 4) + Math.Clamp(leapNs, 0, 2 * sweepsNs);
        long readNs = Math.Max(_readNs, lastNs + sweepsNs + aheadNs), offsetNs = track.OffsetAt(readNs);
        long ownNs = _offsetNs - offsetNs, shiftNs = ShiftNs;
        if (ownNs != 0 && IsLeap(ownNs - leapNs)) shiftNs = Summed(shiftNs, ownNs);
        if (middleNs + shiftNs + LagNs + offsetNs < lastNs) shiftNs = Summed(shiftNs, -leapNs);
        return (middleNs + shiftNs + LagNs + offsetNs, shiftNs, readNs);
    }

    private Warning StepWarning(long atNs, long shiftNs, bool isOwn) => new("clock_step",
        $"At {Warning.Time(atNs)} the {(isOwn ? $"{name}'s" : "scans'")} clock steps by " +
        $"{(isOwn ? shiftNs : -shiftNs) * 1e-9:+0.00;-0.00} s. The scans are paired with the {name} as they were before.");
}
