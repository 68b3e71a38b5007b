namespace RadLoc.Graph;

/// <summary>
/// Turns the loops that a detector closes against a fixed map into the vehicle's pose in it. Between loops it carries
/// the pose on by odometry, for a short way. If its loops are withdrawn, it is lost until others are accepted.
/// </summary>
/// <param name="poseInMap">A stored keyframe's pose, or null if it is not in the map's frame.</param>
internal sealed class Localizer(Func<KeyframeId, Pose2?> poseInMap)
{
    /// <summary>How far odometry alone is believed.</summary>
    public const double MaxBlindMetres = 30;

    /// <summary>Neighbouring keyframes of a map do not agree perfectly, and a loop's covariance knows nothing of that.</summary>
    private static readonly Covariance3 MapNoise = Covariance3.FromSigmas(0.05, 0.002);

    private UncertainPose? _keyframeInMap;
    private double _blindMetres;
    private LoopConstraint? _fix;

    /// <summary>Why poses that it gave before were wrong, if the last detection showed that.</summary>
    public string? Retraction { get; private set; }

    /// <summary>Takes every detection in order. Returns the scan's pose in the map, or null if lost.</summary>
    public UncertainPose? Add(Detection detection)
    {
        Retraction = detection.Changes
            .FirstOrDefault(change => !change.IsAccepted && change.Ends == (_fix?.Match, _fix?.Query))?.Reason;
        if (Retraction is not null) _keyframeInMap = null;
        if (detection.Keyframe is { } keyframe)
        {
            CarryTo(keyframe);
            LoopConstraint? best = detection.Loops.Where(loop => loop.Query == keyframe.Id && poseInMap(loop.Match) is not null)
                .MaxBy(loop => loop.Score);
            if (best is not null)
            {
                _keyframeInMap = poseInMap(best.Match)!.Value * new UncertainPose(best.Pose, best.Covariance.Plus(MapNoise));
                (_fix, _blindMetres) = (best, 0);
            }
        }
        if (_keyframeInMap is not { } anchor || detection.Pose is not { } scan) return null;
        return anchor * scan.FromAnchor;
    }

    private void CarryTo(Keyframe keyframe)
    {
        _blindMetres += keyframe.FromPrevious.Length;
        _keyframeInMap = keyframe.Id.Index > 0 && _blindMetres <= MaxBlindMetres && _keyframeInMap is { } before
            ? before * new UncertainPose(keyframe.FromPrevious, keyframe.FromPreviousCovariance)
            : null;
    }
}
