using RadLoc.Calibration;
using RadLoc.Health;
using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Localization;

/// <summary>
/// Gives each scan its pose in a fixed map. A loop, a search from a standstill or a hint starts a <see cref="Track"/>. A scan has
/// a pose only if it fits the map there itself.
/// </summary>
internal sealed class Localizer : IDisposable
{
    /// <summary>So many scans in a row that do not fit end a track.</summary>
    private const int MostMisfits = 6;

    private const double StandingSpeed = 1, StandingTurnRate = 0.2;

    /// <summary>Neighbouring keyframes of a map do not agree perfectly, and a registration knows nothing of that.</summary>
    private static readonly Covariance3 MapNoise = Covariance3.FromSigmas(0.05, 0.002);

    private readonly FixedMap _map;
    private readonly SubmapMatcher _matcher;
    private readonly StandstillSearch _standstill;
    private readonly Action _startSession;
    private readonly LostCheck _lost = new();
    private readonly Condition _unknownMount = new("localization_mount");
    private readonly List<Warning> _warnings = [];
    private Track? _track;
    private InitialPose? _hint;
    private ScanPose _last;
    private UncertainPose _mount;
    private string? _retraction;

    /// <param name="options">The detector's.</param>
    /// <param name="store">Read-only.</param>
    /// <param name="poses">For each of its rows. Null where that is not in the map's frame.</param>
    /// <param name="finder">The detector's, on that store.</param>
    /// <param name="startSession">Makes the detector forget where its loops have put the vehicle.</param>
    public Localizer(DetectorOptions options, IKeyframeStore store, Pose2?[] poses, LoopFinder finder, Action startSession)
    {
        (_map, _matcher) = (new FixedMap(store, finder.Graph, poses), new SubmapMatcher());
        (_standstill, _startSession) = (new StandstillSearch(_map, finder, _matcher), startSession);
        if (options.GivesInitialPose) _hint = new InitialPose(options.InitialPose);
    }

    /// <summary>Gives up the present pose, and seeks the next scans near this one.</summary>
    public void SetInitialPose(UncertainPose pose)
    {
        Forget();
        _hint = new InitialPose(pose);
    }

    /// <summary>Takes every detection in order, and gives it its pose and the warnings.</summary>
    /// <param name="detection">With its loops.</param>
    /// <param name="describe">Makes the scan's place at the middle of its sweep. Null if the scan is empty.</param>
    public Detection Add(Detection detection, Func<Keyframe, Place>? describe)
    {
        if (detection.Outcome == ScanOutcome.BadStamp) return detection;
        _retraction = null;
        _warnings.Clear();
        bool fits = false;
        if (detection.Pose is { } scan)
        {
            Place? place = describe is null ? null : detection.Place ?? describe(scan.Anchor);
            if (place is not null) _mount = AssumedMount.Estimated(place.Calibration!);
            Pose2 step = Predict(detection, scan);
            foreach (LoopStatus change in detection.Changes)
                if (!change.IsAccepted && change.Ends == (_track?.Loop?.Match, _track?.Loop?.Query)) Retract(change.Reason);
            if (place is not null) _matcher.SetScan(place, detection.Place is null ? default : scan.FromAnchor);
            fits = place is not null && Follow(detection, scan, step);
        }

        PoseEstimate? estimate = fits ? VehicleOf(_track!, _last) : null;
        LocalizationState state = estimate is not null ? LocalizationState.Localized
            : fits ? LocalizationState.UnknownMount
            : _track is null ? LocalizationState.Lost
            : LocalizationState.NoFit;
        if (_lost.Add(detection, _track is not null) is { } lost) _warnings.Add(lost);
        if (fits
            && _unknownMount.Set(estimate is null, () => "The radar is found in the map, but its place on the vehicle is not " +
            "known, so no pose is given. Set or correct 'mount', or drive through a few bends.") is { } unknown)
            _warnings.Add(unknown);
        return detection with
        {
            PoseInMap = estimate,
            Localization = state,
            Retraction = _retraction,
            Warnings = [.. detection.Warnings, .. _warnings],
        };
    }

    public void Dispose() => _matcher.Dispose();

    /// <summary>Carries the track and the hint on to this scan, and returns the radar's step.</summary>
    private Pose2 Predict(Detection detection, ScanPose scan)
    {
        Pose2 step = detection.NewSession is null
            ? _last.FromAnchor.To((detection.Keyframe?.FromPrevious ?? default) * scan.FromAnchor)
            : default;
        if (detection.NewSession is not null)
        {
            _track = null;
            _standstill.Reset();
        }

        // Looser than any odometry that works, so that the scans rule wherever they fix the pose.
        double byMount = _mount.Covariance.WorstSigma * Math.Abs(step.Yaw) + Math.Sqrt(_mount.Covariance.YawYaw) * step.Length;
        Covariance3 noise = Covariance3.FromSigmas(0.02 + 0.03 * step.Length + byMount, 0.003 + 0.03 * Math.Abs(step.Yaw));
        Covariance3 stated = detection.Keyframe?.FromPreviousCovariance ?? default;
        Pose2 ofRadar = _mount.Pose.To(step * _mount.Pose);
        _track?.Predict(new UncertainPose(ofRadar, noise.Plus(stated)));
        _hint?.Carry(new UncertainPose(step, stated));
        _last = scan;
        return ofRadar;
    }

    /// <summary>Returns whether the scan fits the track, which may be a new one.</summary>
    private bool Follow(Detection detection, ScanPose scan, Pose2 step)
    {
        _map.Follow(_matcher.Place.Scale);
        bool fits = _track?.Update(_map, _matcher) == true;
        if (_track is { Misfits: >= MostMisfits } ended)
        {
            // Beyond the mapped road no scan need fit, so the earlier poses are not in doubt.
            if (_map.IsOnRoad(ended.Radar.Pose)) Retract("the scans do not fit the map there");
            Forget();
            return false;
        }

        LoopConstraint? loop = detection.Loops.Where(at => at.Query == scan.Anchor.Id && _map.PoseOf(at.Match) is not null)
            .MaxBy(at => at.Score);
        if (loop is not null) fits |= TakeLoop(loop, scan);
        return _track is null ? Seek(scan, step) : fits;
    }

    /// <summary>Returns whether the loop has started a track.</summary>
    private bool TakeLoop(LoopConstraint loop, ScanPose scan)
    {
        UncertainPose vehicle = _map.PoseOf(loop.Match)!.Value * new UncertainPose(loop.Pose, loop.Covariance) * scan.FromAnchor;
        UncertainPose radar = InitialPose.Widened(vehicle * _mount.Pose, yawSigma: 0.03);
        if (_hint is not null && !Agreement.Holds(RadarBy(_hint), radar))
        {
            // A hint outweighs a loop until it has failed as long as a track may.
            if (!_hint.IsClose || _hint.Misses < MostMisfits) return false;
            _hint = null;
            _warnings.Add(InitialPose.Dropped);
        }

        // The loop may rest on a prediction from before the vehicle was carried, so this scan must find the place by itself.
        bool Takes() => _map.At(radar.Pose) is { } submap && _matcher.FindNear(submap, radar, _map.MappedMetres) is { } found
            && Start(found, loop);
        if (_track is not { } old) return Takes();
        if (Agreement.Holds(old.Radar, radar))
        {
            old.Loop = old.FollowsHint ? null : loop;
            return false;
        }

        // Between two places that look the same, whoever gave the hint knows better.
        const double ClearlyBetter = 0.1;
        if (old.FollowsHint && ShareAt(radar.Pose) < ShareAt(old.Radar.Pose) + ClearlyBetter || !Takes()) return false;
        Warn(old, "loops put the vehicle elsewhere");
        return true;
    }

    private bool Seek(ScanPose scan, Pose2 step)
    {
        UncertainPose? hinted = _hint is null ? null : RadarBy(_hint), found = null;
        PlacedSubmap? atHint = _hint is { IsClose: true } ? _map.At(hinted!.Value.Pose) : null;
        if (_hint is { IsClose: true })
            found = atHint is null ? null : _matcher.FindNear(atHint, hinted!.Value, _map.MappedMetres);
        else if (scan.Velocity.Speed > StandingSpeed || Math.Abs(scan.Velocity.Yaw) > StandingTurnRate)
            _standstill.Reset();
        else
            found = _standstill.Add(scan, step, hinted);
        if (found is { } radar && Start(radar, null)) return true;

        if (_hint?.Miss(isOnMap: !_hint.IsClose || atHint is not null) is { } warning) _warnings.Add(warning);
        if (_hint is { HasLapsed: true }) _hint = null;
        return false;
    }

    /// <summary>Replaces the track, if the scan fits there.</summary>
    private bool Start(UncertainPose radar, LoopConstraint? loop)
    {
        // The scan is fused next, and must not count twice.
        var track = new Track(InitialPose.Widened(radar, yawSigma: 0.03), _last.StampNs)
        {
            FollowsHint = _hint is not null,
            Loop = _hint is null ? loop : null,
        };
        if (!track.Update(_map, _matcher)) return false;
        (_track, _hint) = (track, null);
        _standstill.Reset();
        return true;
    }

    private UncertainPose RadarBy(InitialPose hint) =>
        hint.Pose * (AssumedMount.HasYaw(_mount) ? _mount : _map.At(hint.Pose.Pose)?.Mount ?? _mount.Pose);

    private double ShareAt(Pose2 radar) => _map.At(radar) is { } submap ? _matcher.Refine(submap, radar).Share : 0;

    private PoseEstimate? VehicleOf(Track track, ScanPose scan)
    {
        if (AssumedMount.Of(_mount, track.Submap!.Mount, track.FollowsHint) is not { } mount) return null;
        var (pose, covariance) = track.Radar with { Covariance = track.Radar.Covariance.Plus(MapNoise) } * mount.Inverse();
        Pose2 ifLate = scan.Velocity.Over(double.MaxNumber(0, _matcher.Place.Calibration!.Sigma(RadarCalibration.Time)));
        return new PoseEstimate(scan.StampNs, pose, covariance.Plus(Covariance3.Outer(ifLate).Rotated(pose.Yaw)));
    }

    private void Retract(string why)
    {
        Warn(_track!, why);
        _track = null;
    }

    private void Warn(Track track, string why)
    {
        _retraction = why;
        _warnings.Add(new Warning("wrong_pose", $"The poses since {Warning.Time(track.FoundNs)} may have been wrong: {why}."));
    }

    /// <summary>The vehicle may have been carried, and then its odometry joins two places that are far apart.</summary>
    private void Forget()
    {
        _track = null;
        _standstill.Reset();
        _startSession();
    }
}
