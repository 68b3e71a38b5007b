using RadLoc.Scans;

namespace RadLoc.Health;

/// <summary>Looks at what came of each scan for faults that would otherwise show only as loops that are missing.</summary>
internal sealed class HealthChecks(DetectorOptions options)
{
    private const int MostEmptyUnnoticed = 3;

    private readonly MissingScans _missing = new(options.SweepPeriod);
    private readonly Condition _empty = new("empty_scans");
    private readonly RefusalCheck _refusals = new();
    private int _emptyInARow;

    public Detection Check(Detection detection, Sweep sweep)
    {
        if (sweep.HasBadStamp)
        {
            _missing.AddUnstamped();
            return detection with { Warnings = [.. sweep.Warnings] };
        }
        List<Warning> warnings = [.. sweep.Warnings, .. detection.Warnings];
        int missing = _missing.Add(sweep.StampNs, warnings);

        _emptyInARow = sweep.IsEmpty ? _emptyInARow + 1 : 0;
        string Empty() => $"The scans up to {Warning.Time(sweep.StampNs)} are empty or nearly so, and can close no loop. " +
            "Check that the radar transmits and is not covered. See a scan with 'radloc info --picture'.";
        if (_empty.Set(_emptyInARow > MostEmptyUnnoticed, Empty) is { } empty) warnings.Add(empty);
        if (_refusals.Add(detection) is { } refusal) warnings.Add(refusal);
        return detection with { Warnings = warnings, MissingBefore = missing };
    }
}
