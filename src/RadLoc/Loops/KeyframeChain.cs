using RadLoc.Odometry;
using RadLoc.Scans;

namespace RadLoc.Loops;

/// <summary>Decides which sweeps become keyframes, numbers them within sessions, and links each to the one before.</summary>
internal sealed class KeyframeChain(DetectorOptions options, Func<Guid> newSession)
{
    private const double LargeTurnRadians = 15 * Math.PI / 180;

    // The samples of the last keyframe and of the last sweep that had one, and the motion between the two.
    private OdometrySample _atKeyframe;
    private Motion _latest;
    private UncertainPose _since;
    private bool _isUnchecked, _sessionRequested;
    private Segment? _segment;
    private long _locatedNs;

    public Keyframe? Last { get; private set; }

    public double SpacingMetres { get; set; } = options.KeyframeDistance;

    /// <summary>Why a keyframe at the latest sample would open a session, if it would.</summary>
    public SessionCause? CauseOfSession =>
        Last is null ? SessionCause.Start
        : _latest.Segment != _segment ? _latest.Segment.Cause
        : _sessionRequested ? SessionCause.Requested
        : null;

    public void RequestSession() => _sessionRequested = true;

    /// <summary>Follows the vehicle to the next sweep, and returns whether that is to be a keyframe.</summary>
    public bool Advance(FusedMotion motion)
    {
        if (motion.Odometry is not { } odometry) return false;
        (_latest, _since, _isUnchecked) = (odometry, _since * motion.Step, _isUnchecked || motion.IsUnchecked);
        if (CauseOfSession is not null) return true;
        if (odometry.Nearest.StampNs <= _atKeyframe.StampNs) return false;

        // This sweep is taken if the next one would overshoot the spacing by more than this one falls short.
        double lead = Math.Min(motion.Velocity.Speed * options.SweepPeriod, SpacingMetres / 2) / 2;
        return _since.Pose.Length + lead >= SpacingMetres || Math.Abs(_since.Pose.Yaw) >= LargeTurnRadians;
    }

    public Keyframe Append(long scanStampNs)
    {
        Keyframe? previous = CauseOfSession is null ? Last : null;
        OdometrySample sample = _latest.Nearest;
        Covariance3 covariance = _isUnchecked
            ? _since.Covariance.Plus(DriftModel.Between(_atKeyframe, sample))
            : _since.Covariance;
        Last = new Keyframe
        {
            Id = new KeyframeId(previous?.Id.Session ?? newSession(), previous?.Id.Index + 1 ?? 0, sample.StampNs),
            ScanStampNs = scanStampNs,
            Pose = sample.Pose,
            Height = sample.Height,
            FromPrevious = previous is null ? default : _since.Pose,
            FromPreviousCovariance = previous is null ? default : covariance,
        };
        (_atKeyframe, _segment, _since, _isUnchecked, _sessionRequested) = (sample, _latest.Segment, default, false, false);
        return Last;
    }

    /// <summary>The vehicle at the middle of the latest sweep. Null if a new offset has put that before an earlier one.</summary>
    public ScanPose? Locate(Sweep sweep, FusedMotion motion)
    {
        if (sweep.MiddleNs <= _locatedNs && Last!.ScanStampNs != sweep.StampNs) return null;
        _locatedNs = sweep.MiddleNs;
        Pose2 pose = _latest.Nearest.Pose * motion.ToMiddle;
        return new ScanPose(sweep.MiddleNs, pose, motion.Velocity, Last!, _latest.Segment.IsBuiltIn)
        {
            FromAnchor = _since.Pose * motion.ToMiddle,
            TimeOffset = sweep.Calibration.TimeOffset,
        };
    }
}
