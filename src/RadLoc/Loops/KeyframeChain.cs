using RadLoc.Odometry;

namespace RadLoc.Loops;

/// <summary>Decides which sweeps become keyframes, numbers them within sessions, and links each to the one before.</summary>
internal sealed class KeyframeChain(DetectorOptions options, Func<Guid> newSession)
{
    private const double LargeTurnRadians = 15 * Math.PI / 180;

    // From the last keyframe to the middle of the latest sweep.
    private UncertainPose _since;
    private Pose2 _lastReckoned;
    private long _locatedNs;

    public Keyframe? Last { get; private set; }

    public double SpacingMetres { get; set; } = options.KeyframeDistance;

    /// <summary>Why the next keyframe opens a session, if it does.</summary>
    public SessionCause? CauseOfSession { get; private set; } = SessionCause.Start;

    public void RequestSession() => CauseOfSession ??= SessionCause.Requested;

    /// <summary>Follows the vehicle to the next sweep, and returns whether that is to be a keyframe.</summary>
    public bool Advance(Motion motion)
    {
        _since *= motion.Step;
        if (Last is not null) CauseOfSession = motion.Break ?? CauseOfSession;
        if (!motion.MayBeKeyframe || CauseOfSession is not null) return motion.MayBeKeyframe;
        if (StampOf(motion) <= Last!.Id.StampNs) return false;

        // This sweep is taken if the next one would overshoot the spacing by more than this one falls short.
        Pose2 moved = _since.Pose * ToSample(motion);
        double lead = Math.Min(motion.Velocity.Speed * options.SweepPeriod, SpacingMetres / 2) / 2;
        return moved.Length + lead >= SpacingMetres || Math.Abs(moved.Yaw) >= LargeTurnRadians;
    }

    public Keyframe Append(long scanStampNs, Motion motion)
    {
        Keyframe? previous = CauseOfSession is null ? Last : null;
        UncertainPose edge = previous is null ? default : _since * ToSample(motion);
        (_since, CauseOfSession) = (ToSample(motion).Inverse(), null);
        Last = new Keyframe
        {
            Id = new KeyframeId(previous?.Id.Session ?? newSession(), previous?.Id.Index + 1 ?? 0, StampOf(motion)),
            ScanStampNs = scanStampNs,
            Pose = motion.Sample?.Value.Pose ?? motion.Pose,
            Height = motion.Height,
            FromPrevious = edge.Pose,
            FromPreviousCovariance = edge.Covariance,
        };
        _lastReckoned = previous is null ? Last.Pose : _lastReckoned * edge.Pose;
        return Last;
    }

    /// <summary>
    /// The vehicle at the middle of the latest sweep. Null if its session has no keyframe yet, or if a new time offset has put
    /// it before an earlier one.
    /// </summary>
    public ScanPose? Locate(long scanStampNs, Motion motion)
    {
        if (CauseOfSession is not null || (motion.MiddleNs <= _locatedNs && Last!.ScanStampNs != scanStampNs)) return null;
        _locatedNs = motion.MiddleNs;
        return new ScanPose(motion.MiddleNs, motion.Pose, motion.Velocity, Last!, motion.IsBuiltIn)
        {
            FromAnchor = _since.Pose,
            Reckoned = _lastReckoned * _since.Pose,
            TimeOffset = motion.Calibration.TimeOffset,
        };
    }

    private static long StampOf(Motion motion) => motion.Sample?.Value.StampNs ?? motion.MiddleNs;

    private static Pose2 ToSample(Motion motion) => motion.Velocity.Over(motion.Sample?.SecondsAfter ?? 0);
}
