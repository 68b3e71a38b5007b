using RadLoc.Health;
using RadLoc.Places;

namespace RadLoc.Loops;

/// <summary>Warns while the scans keep matching an earlier place strongly and no loop comes of it, and says why.</summary>
internal sealed class RefusalCheck
{
    /// <summary>99.8 % by the scans alone. A place that merely repeats itself, such as a yard's next aisle, gets less.</summary>
    private const double StrongLogOdds = 6;

    /// <summary>Of the correlation. It is enough where the vehicle was expected, as chance then has few tries.</summary>
    private const float StrongScore = 20;

    /// <summary>In places. The span is longer than the block that two streets may have in common.</summary>
    private const double LeastSpan = 3.5, LongestPause = 2;

    private readonly Condition _refusing = new("refused_matches");
    private readonly List<Rejection> _reasons = [];
    private (double Metres, long StampNs)? _first;
    private double _metres, _lastMetres;

    public Warning? Add(Detection detection)
    {
        if (detection.Place is not { Keyframe: var keyframe } place) return null;
        double size = Place.SizeAt(Math.Max(1, place.Scale));
        _metres += keyframe.FromPrevious.Length;
        if (detection.Loops.Count > 0 || _metres - _lastMetres > LongestPause * size)
        {
            _first = null;
            _reasons.Clear();
        }
        if (detection.Loops.Count == 0 && detection.Verdicts.Where(IsStrong).MaxBy(verdict => verdict.Loop!.Score) is { } refused)
        {
            (_first, _lastMetres) = (_first ?? (_metres, keyframe.Id.StampNs), _metres);
            if (!_refusing.Holds) _reasons.Add(refused.Rejection);
        }

        return _refusing.Set(_lastMetres - _first?.Metres >= LeastSpan * size, () =>
            $"From {Warning.Time(_first!.Value.StampNs)} on, the scans strongly match an earlier place for " +
            $"{_lastMetres - _first.Value.Metres:F0} m, but no loop is closed. " +
            Why(_reasons.CountBy(reason => reason).MaxBy(reason => reason.Value).Key));
    }

    private static bool IsStrong(Verdict verdict) =>
        verdict.Rejection != Rejection.Outscored
        && (verdict.ScanLogOdds >= StrongLogOdds || (verdict.Loop?.Score >= StrongScore && ScoreIsEnough(verdict)));

    private static bool ScoreIsEnough(Verdict verdict) =>
        verdict.Rejection == Rejection.NoWitness || (verdict.WasExpected && verdict.Rejection != Rejection.ContradictsOdometry);

    private static string Why(Rejection reason) => reason switch
    {
        Rejection.ContradictsOdometry =>
            "The odometry puts the vehicle elsewhere, or on another level. Unless the two places are alike, it has failed "
            + "where the radar could not check it. Set odometry_drift, or raise it.",
        Rejection.TooFarApart => "The two paths are too far apart. Raise max_loop_offset to join them.",
        Rejection.Unconstrained =>
            "Nothing there fixes the pose in every direction, as between smooth walls. Drive past a post or "
            + "a corner that the map has.",
        Rejection.NoWitness => "Successive scans do not fit together at the estimated motion. Check range_resolution, "
            + "sweep_period and the odometry, and that the radar sees more than the vehicle.",
        Rejection.Ambiguous => "The place repeats, so another pose fits as well. Drive on to where it does not, or give GNSS.",
        Rejection.Unconfirmed => "The evidence stays too weak to rule out a place that looks alike. Drive on, or give GNSS.",
        _ => "Too many of their returns differ. It is a place that looks alike, or it has changed.",
    };
}
