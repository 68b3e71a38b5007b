namespace RadLoc.Graph;

/// <summary>
/// Turns the loops that a detector closes against a fixed map into the vehicle's pose in it. Between loops it carries
/// the pose on by odometry, for a short way. It would rather be lost than wrong.
/// </summary>
/// <param name="poseInMap">A stored keyframe's pose, or null if it is not in the map's frame.</param>
internal sealed class Localizer(Func<KeyframeId, Pose2?> poseInMap)
{
    /// <summary>How far odometry alone is believed.</summary>
    public const double MaxBlindMetres = 30;

    private const double AgreeMetres = 2, AgreeRadians = 0.1;
    private const int FixesAfterContradiction = 5;

    /// <summary>Neighbouring keyframes of a map do not agree perfectly, and a loop's covariance knows nothing of that.</summary>
    private static readonly Covariance3 MapNoise = Covariance3.FromSigmas(0.05, 0.002);

    private UncertainPose? _keyframeInMap;
    private double _blindMetres;
    private int _fixesOwed;

    /// <summary>Takes every detection in order. Returns the scan's pose in the map, or null if lost.</summary>
    public UncertainPose? Add(Detection detection)
    {
        if (detection.Keyframe is { } keyframe)
        {
            CarryTo(keyframe);
            LoopConstraint? best = detection.Loops.Where(loop => loop.Query == keyframe.Id && poseInMap(loop.Match) is not null)
                .MaxBy(loop => loop.Score);
            if (best is not null)
                Fix(poseInMap(best.Match)!.Value * new UncertainPose(best.Pose, best.Covariance.Plus(MapNoise)));
        }
        if (_fixesOwed > 0 || _keyframeInMap is not { } anchor || detection.Pose is not { } scan) return null;
        return anchor * scan.FromAnchor;
    }

    private void CarryTo(Keyframe keyframe)
    {
        _blindMetres += keyframe.FromPrevious.Length;
        _keyframeInMap = keyframe.Id.Index > 0 && _blindMetres <= MaxBlindMetres && _keyframeInMap is { } before
            ? before * new UncertainPose(keyframe.FromPrevious, keyframe.FromPreviousCovariance)
            : null;
    }

    /// <summary>If a loop and the odometry contradict each other, either may be wrong. Only further loops can tell.</summary>
    private void Fix(UncertainPose measured)
    {
        Pose2 jump = _keyframeInMap is { } carried ? carried.Pose.To(measured.Pose) : default;
        bool agrees = jump.Length <= AgreeMetres + 0.1 * _blindMetres && Math.Abs(jump.Yaw) <= AgreeRadians;
        _fixesOwed = agrees ? Math.Max(0, _fixesOwed - 1) : FixesAfterContradiction;
        (_keyframeInMap, _blindMetres) = (measured, 0);
    }
}
