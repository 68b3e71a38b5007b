using RadLoc.Loops;

namespace RadLoc.Health;

/// <summary>Warns while the scans keep matching a place strongly that the motion since says the vehicle cannot be in.</summary>
internal sealed class RefusalCheck
{
    /// <summary>99.8 % by the scans alone. A place that merely repeats itself, such as a yard's next aisle, gets less.</summary>
    private const double StrongLogOdds = 6;

    /// <summary>Longer than the block that two streets may have in common.</summary>
    private const double LeastSpanMetres = 50, LongestPauseMetres = 30;

    private readonly Condition _refusing = new("refused_matches");
    private (double Metres, long StampNs)? _first;
    private double _metres, _lastMetres;

    public Warning? Add(Detection detection)
    {
        if (detection.Keyframe is not { } keyframe) return null;
        _metres += keyframe.FromPrevious.Length;
        if (detection.Loops.Count > 0 || _metres - _lastMetres > LongestPauseMetres) _first = null;
        if (detection.Loops.Count == 0 && detection.Verdicts.Any(
            verdict => verdict is { Rejection: Rejection.ContradictsOdometry, ScanLogOdds: >= StrongLogOdds }))
            (_first, _lastMetres) = (_first ?? (_metres, keyframe.Id.StampNs), _metres);

        return _refusing.Set(_lastMetres - _first?.Metres >= LeastSpanMetres, () =>
            $"From {Warning.Time(_first!.Value.StampNs)} on, the scans strongly match an earlier place for " +
            $"{_lastMetres - _first.Value.Metres:F0} m, but the odometry puts the vehicle elsewhere, so no loop is closed. " +
            "Unless the two places are alike, the odometry has failed where the radar could not check it. " +
            "Set odometry_drift, or raise it.");
    }
}
