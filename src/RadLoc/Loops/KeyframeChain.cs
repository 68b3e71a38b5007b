using RadLoc.Odometry;

namespace RadLoc.Loops;

/// <summary>Decides which sweeps become keyframes, numbers them within sessions, and links each to the one before.</summary>
internal sealed class KeyframeChain(DetectorOptions options, Func<Guid> newSession)
{
    private const double LargeTurnRadians = 15 * Math.PI / 180;

    private OdometrySample _sample;
    private Stretch? _stretch;
    private bool _sessionRequested;

    public Keyframe? Last { get; private set; }

    public double SpacingMetres { get; set; } = options.KeyframeDistance;

    public void RequestSession() => _sessionRequested = true;

    /// <summary>Why a keyframe with this motion would open a session, if it would.</summary>
    public SessionCause? CauseOfSession(Motion motion) =>
        Last is null ? SessionCause.Start
        : motion.Stretch != _stretch ? motion.Stretch.Cause
        : _sessionRequested ? SessionCause.Requested
        : null;

    public bool Admits(Motion motion)
    {
        if (CauseOfSession(motion) is not null) return true;
        Pose2 step = _sample.Pose.To(motion.Nearest.Pose);

        // This sweep is taken if the next one would overshoot the spacing by more than this one falls short.
        double lead = Math.Min(motion.Velocity.Speed * options.SweepPeriod, SpacingMetres / 2) / 2;
        return step.Length + lead >= SpacingMetres || Math.Abs(step.Yaw) >= LargeTurnRadians;
    }

    public Keyframe Append(long scanStampNs, Motion motion)
    {
        Keyframe? previous = CauseOfSession(motion) is null ? Last : null;
        OdometrySample sample = motion.Nearest;
        Last = new Keyframe
        {
            Id = new KeyframeId(previous?.Id.Session ?? newSession(), previous?.Id.Index + 1 ?? 0, sample.StampNs),
            ScanStampNs = scanStampNs,
            Pose = sample.Pose,
            FromPrevious = previous?.Pose.To(sample.Pose) ?? default,
            FromPreviousCovariance = previous is null ? default : DriftModel.Between(_sample, sample),
        };
        (_sample, _stretch, _sessionRequested) = (sample, motion.Stretch, false);
        return Last;
    }
}
