namespace RadLoc.Health;

/// <summary>Tells from the stamps how many scans never arrived, and warns when that is more than the odd one.</summary>
internal sealed class MissingScans(double sweepPeriod)
{
    // Stamps are often arrival times, which jump by a second or two now and then while no scan is lost.
    private const int Window = 60, FewestGaps = 6;
    private const double LongGapSeconds = 5;

    private readonly Condition _lossy = new("missing_scans");
    private readonly Queue<int> _recent = [];
    private long? _lastNs;
    private int _unstamped;

    /// <summary>A scan did arrive, but its stamp is of no use.</summary>
    public void AddUnstamped() => _unstamped++;

    /// <summary>Returns how many sweeps are missing just before this one.</summary>
    public int Add(long stampNs, List<Warning> warnings)
    {
        double seconds = (stampNs - _lastNs ?? 0) * 1e-9 - _unstamped * sweepPeriod;
        (_lastNs, _unstamped) = (stampNs, 0);
        if (seconds > LongGapSeconds + sweepPeriod)
        {
            warnings.Add(new("scan_gap", $"No scan came for {seconds:F1} s before {Warning.Time(stampNs)}."));
            return (int)Math.Min(Math.Round(seconds / sweepPeriod) - 1, int.MaxValue);
        }

        int missing = Math.Max(0, (int)(seconds / sweepPeriod - 0.7));
        if (_recent.Count == Window) _recent.Dequeue();
        _recent.Enqueue(missing);
        int gaps = _recent.Count(count => count > 0);
        if (_lossy.Set(gaps >= (_lossy.Holds ? 1 : FewestGaps), () => Describe(stampNs)) is { } warning) warnings.Add(warning);
        return missing;
    }

    private string Describe(long stampNs)
    {
        int missing = _recent.Sum();
        return $"{missing} of the {missing + _recent.Count} scans up to {Warning.Time(stampNs)} are missing, going by their " +
            $"stamps. Check the driver and the network, and that the radar turns once in {sweepPeriod} s ('sweep_period').";
    }
}
