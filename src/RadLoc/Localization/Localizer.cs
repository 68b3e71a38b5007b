using RadLoc.Graph;
using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Localization;

/// <summary>
/// Gives each scan its pose in a fixed map. It is found by a loop that the detector accepts, by a search from a standstill, or
/// near a hint. From then on a Kalman filter fuses the odometry with each scan's registration to the map.
/// </summary>
internal sealed class Localizer : IDisposable
{
    /// <summary>How far odometry alone is believed.</summary>
    public const double MaxBlindMetres = 30;

    /// <summary>A scan and the right place explain more than this of each other, also in snow.</summary>
    private const double LeastShare = 0.2;

    /// <summary>On the mapped road itself, so many scans in a row that do not fit show the pose to be wrong.</summary>
    private const int MostMisfits = 6;

    private const double OnRoadMetres = 8, StandingSpeed = 1, StandingTurnRate = 0.2;

    /// <summary>Neighbouring keyframes of a map do not agree perfectly, and a registration knows nothing of that.</summary>
    private static readonly Covariance3 MapNoise = Covariance3.FromSigmas(0.05, 0.002);

    /// <summary>Two poses that differ by less are one place, seen from two sessions of the map.</summary>
    private static readonly Covariance3 SamePlace = Covariance3.FromSigmas(0.5, 0.02);

    private readonly FixedMap _map;
    private readonly LoopFinder _finder;
    private readonly SubmapMatcher _matcher;
    private readonly StandstillSearch _standstill;
    private readonly LostCheck _lost = new();
    private readonly List<Warning> _warnings = [];
    private UncertainPose? _pose;
    private InitialPose? _hint;
    private ScanPose _last;
    private long _foundNs;
    private double _blindMetres;
    private int _misfits;
    private bool _followsHint;

    /// <summary>The last loop that bore the pose out.</summary>
    private LoopConstraint? _fix;

    /// <param name="options">The detector's.</param>
    /// <param name="store">Read-only.</param>
    /// <param name="poses">For each of its rows. Null where that is not in the map's frame.</param>
    /// <param name="finder">The detector's, on that store.</param>
    public Localizer(DetectorOptions options, IKeyframeStore store, Pose2?[] poses, LoopFinder finder)
    {
        (_map, _finder, _matcher) = (new FixedMap(store, finder.Graph, poses), finder, new SubmapMatcher(options.Additions));
        _standstill = new StandstillSearch(_map, finder, _matcher);
    }

    /// <summary>Why poses that it gave before were wrong, if the last detection showed that.</summary>
    public string? Retraction { get; private set; }

    /// <summary>Gives up the present pose, and seeks the next scans near this one.</summary>
    public void SetInitialPose(UncertainPose pose)
    {
        (_pose, _fix, _hint) = (null, null, new InitialPose(pose));
        _standstill.Reset();
    }

    /// <summary>Takes every detection in order, and gives it its pose and the warnings.</summary>
    /// <param name="detection">With its loops.</param>
    /// <param name="describe">Makes the scan's place at the middle of its sweep. Null if the scan is empty.</param>
    public Detection Add(Detection detection, Func<Keyframe, Place>? describe)
    {
        if (detection.Outcome == ScanOutcome.BadStamp) return detection;
        Retraction = null;
        _warnings.Clear();
        PoseEstimate? estimate = null;
        if (detection.Pose is { } scan)
        {
            Pose2 step = Predict(detection, scan);
            if (describe is not null)
                _matcher.SetScan(detection.Place ?? describe(scan.Anchor), detection.Place is null ? default : scan.FromAnchor);
            TakeLoops(detection, scan, hasScan: describe is not null);
            if (describe is not null && _pose is null) Seek(scan, step);
            if (describe is not null) Track();
            if (_blindMetres > MaxBlindMetres) _pose = null;
            if (_pose is var (pose, covariance)) estimate = new PoseEstimate(scan.StampNs, pose, covariance.Plus(MapNoise));
        }
        if (_lost.Add(detection, estimate is not null) is { } lost) _warnings.Add(lost);
        return detection with { PoseInMap = estimate, Retraction = Retraction, Warnings = [.. detection.Warnings, .. _warnings] };
    }

    public void Dispose() => _matcher.Dispose();

    /// <summary>Carries the pose and the hint on to this scan, and returns the step.</summary>
    private Pose2 Predict(Detection detection, ScanPose scan)
    {
        Pose2 step = detection.NewSession is null
            ? _last.FromAnchor.To((detection.Keyframe?.FromPrevious ?? default) * scan.FromAnchor)
            : default;
        if (detection.NewSession is not null)
        {
            (_pose, _fix) = (null, null);
            _standstill.Reset();
        }

        // Looser than any odometry that works, so that the scans rule wherever they fix the pose.
        Covariance3 noise = Covariance3.FromSigmas(0.02 + 0.03 * step.Length, 0.003 + 0.03 * Math.Abs(step.Yaw));
        Covariance3 stated = detection.Keyframe?.FromPreviousCovariance ?? default;
        _pose = _pose is { } before ? before * new UncertainPose(step, noise.Plus(stated)) : null;
        _hint?.Carry(new UncertainPose(step, stated));
        (_last, _blindMetres) = (scan, _blindMetres + step.Length);
        return step;
    }

    private void TakeLoops(Detection detection, ScanPose scan, bool hasScan)
    {
        foreach (LoopStatus change in detection.Changes)
            if (!change.IsAccepted && change.Ends == (_fix?.Match, _fix?.Query)) Retract(change.Reason);

        LoopConstraint? loop = detection.Loops.Where(at => at.Query == scan.Anchor.Id && _map.PoseOf(at.Match) is not null)
            .MaxBy(at => at.Score);
        if (loop is null) return;
        UncertainPose byLoop = _map.PoseOf(loop.Match)!.Value * new UncertainPose(loop.Pose, loop.Covariance) * scan.FromAnchor;
        if (_hint is not null && !Agreement.Holds(_hint.Pose, byLoop)) return;

        if (_pose is { } tracked && !Agreement.Holds(tracked with { Covariance = tracked.Covariance.Plus(SamePlace) }, byLoop))
        {
            // Between two places that look the same, whoever gave the hint knows better.
            const double ClearlyBetter = 0.1;
            if (_followsHint && (!hasScan || ShareAt(byLoop.Pose) < ShareAt(tracked.Pose) + ClearlyBetter)) return;
            Retract("loops put the vehicle elsewhere");
        }
        if (_pose is null) Find(byLoop, followsHint: _hint is not null);
        (_fix, _blindMetres, _misfits) = (_followsHint ? null : loop, 0, 0);
    }

    private void Seek(ScanPose scan, Pose2 step)
    {
        if (_hint is { IsClose: true } hint)
        {
            if (Near(hint.Pose) is { } found) Find(found, followsHint: true);
        }
        else if (scan.Velocity.Speed > StandingSpeed || Math.Abs(scan.Velocity.Yaw) > StandingTurnRate)
        {
            _standstill.Reset();
        }
        else if (_standstill.Add(scan, step, _hint?.Pose) is { } found)
        {
            Find(found, followsHint: _hint is not null);
        }

        if (_hint?.Miss(isOnMap: !_hint.IsClose || _map.At(_hint.Pose.Pose) is not null) is { } warning) _warnings.Add(warning);
        if (_hint is { HasLapsed: true }) _hint = null;
    }

    private void Track()
    {
        if (_pose is not { } predicted || _map.At(predicted.Pose) is not { } submap) return;
        var (measured, share) = _matcher.Refine(submap, predicted.Pose);
        if (share >= LeastShare && Agreement.Holds(predicted, measured))
        {
            (_pose, _blindMetres, _misfits) = (Fused(predicted, measured), 0, 0);
        }
        else if (Near(InitialPose.Widened(predicted, yawSigma: 0.03)) is { } found)
        {
            // The odometry has slipped.
            (_pose, _blindMetres, _misfits) = (found, 0, 0);
        }
        else if (submap.Pose!.Value.To(predicted.Pose).Length <= OnRoadMetres && ++_misfits >= MostMisfits)
        {
            Retract("the scans do not fit the map there");
        }
    }

    private UncertainPose? Near(UncertainPose expected)
    {
        if (_map.At(expected.Pose) is not { } submap) return null;
        Match match = _matcher.SearchNear(submap, expected);
        Prior prior = Prior.Of(expected, match.Vehicle!.Value, _finder.Graph.MappedMetres);
        return match.Belief.LogOdds + prior.LogOdds >= HypothesisTracker.AcceptLogOdds ? match.Vehicle : null;
    }

    private double ShareAt(Pose2 vehicle) => _map.At(vehicle) is { } submap ? _matcher.Refine(submap, vehicle).Share : 0;

    private static UncertainPose Fused(UncertainPose predicted, UncertainPose measured)
    {
        Covariance3 information = measured.Covariance.Inverse();
        Covariance3 covariance = information.Plus(predicted.Covariance.Inverse()).Inverse();
        var (from, to) = (predicted.Pose, measured.Pose);
        Pose2 move = covariance.Times(information.Times(new Pose2(to.X - from.X, to.Y - from.Y, Pose2.Wrap(to.Yaw - from.Yaw))));
        return new UncertainPose(new Pose2(from.X + move.X, from.Y + move.Y, Pose2.Wrap(from.Yaw + move.Yaw)), covariance);
    }

    private void Find(UncertainPose pose, bool followsHint)
    {
        // The scan is fused next, and must not count twice.
        _pose = pose with { Covariance = pose.Covariance.Plus(Covariance3.FromSigmas(0.3, 0.01)) };
        (_followsHint, _foundNs, _hint, _fix, _blindMetres, _misfits) = (followsHint, _last.StampNs, null, null, 0, 0);
        _standstill.Reset();
    }

    private void Retract(string why)
    {
        (Retraction, _pose, _fix) = (why, null, null);
        _warnings.Add(new Warning("wrong_pose", $"The poses since {Warning.Time(_foundNs)} may have been wrong: {why}."));
    }
}
