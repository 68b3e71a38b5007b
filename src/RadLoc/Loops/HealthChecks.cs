using RadLoc.Health;
using RadLoc.Odometry;

namespace RadLoc.Loops;

/// <summary>Looks at what came of each scan for faults that would otherwise show only as loops that are missing.</summary>
internal sealed class HealthChecks(DetectorOptions options)
{
    /// <summary>A few scans are lost whenever nodes start in any order.</summary>
    private const int MostUnnoticed = 3;

    private readonly MissingScans _missing = new(options.SweepPeriod);
    private readonly Condition _empty = new("empty_scans"), _skipped = new("skipped_scans");
    private readonly Condition _transposed = new("transposed_scans");
    private readonly RefusalCheck _refusals = new();
    private readonly HashSet<string> _named = [];
    private int _emptyInARow, _skippedInARow;
    private long _lastStampNs;
    private bool _hadMotion;

    public Detection Check(Detection detection, SweepWithMotion moved)
    {
        long stampNs = moved.Sweep.StampNs;
        List<Warning> warnings = [.. moved.Warnings, .. detection.Warnings];
        if (Event(detection) is var (cause, what, consequence) && _named.Add(what))
            warnings.Add(new Warning(cause, $"The scan at {Warning.Time(stampNs)} {what}. {consequence}."));
        if (moved.HasBadStamp)
        {
            _missing.AddUnstamped();
            return detection with { Warnings = warnings };
        }
        int missing = _missing.Add(_lastStampNs = stampNs, warnings);

        _emptyInARow = moved.Sweep.IsEmpty ? _emptyInARow + 1 : 0;
        (_skippedInARow, _hadMotion) = moved.Motion is null ? (_skippedInARow + 1, _hadMotion) : (0, true);
        _empty.Set(_emptyInARow > MostUnnoticed, warnings, () => $"The scans up to {Warning.Time(stampNs)} are empty or nearly " +
            "so, and can close no loop. Check that the radar transmits and is not covered. " +
            "See a scan with 'radloc info --picture'.");
        _skipped.Set(_skippedInARow > MostUnnoticed, warnings, () =>
            $"The scans up to {Warning.Time(stampNs)} are skipped, because no odometry is stamped near them" +
            (options.Odometry == OdometrySource.External && !_hadMotion
                ? ". Publish it on their clock, or set time_offset, or set odometry:=auto."
                : " and they show too little to find the motion from. See one with 'radloc info --picture'."));
        _transposed.Set(moved.Sweep.LooksTransposed, warnings, () => "The scans look as if their spokes were in columns. A " +
            "PolarScan has a row for each spoke, so transpose the image. For files and topics, check spokes_in.");
        if (_refusals.Add(detection) is { } refusal) warnings.Add(refusal);
        return detection with { Warnings = warnings, MissingBefore = missing };
    }

    private (string Cause, string What, string Consequence)? Event(Detection detection)
    {
        const string Skipped = "Such scans are skipped. Check that one publisher stamps each sweep";
        const string Starts = "A new session starts at each such scan";
        return detection switch
        {
            { Outcome: ScanOutcome.BadStamp, ScanStampNs: 0 } => ("bad_stamp", "has a zero stamp", Skipped),
            { Outcome: ScanOutcome.BadStamp } =>
                ("bad_stamp", detection.ScanStampNs == _lastStampNs
                    ? "repeats the last stamp" : "is stamped out of order", Skipped),
            { NewSession: SessionCause.TimeJumpedBack } => ("new_session", "jumps back in time", Starts),
            { NewSession: SessionCause.OdometryReset } =>
                ("new_session", "follows a break that neither odometry nor scans bridge", Starts),
            { NewSession: SessionCause.OdometryAppeared } => ("new_session", "is the first that the odometry covers", Starts),
            _ => null,
        };
    }
}
