namespace RadLoc.Graph;

/// <summary>An edge that pruned keyframes left behind. It is believed, as odometry is.</summary>
internal readonly record struct Constraint(KeyframeId From, KeyframeId To, Pose2 Pose, Covariance3 Covariance);

/// <summary>A keyframe's pose when its frame was pinned. Anchors with the same <c>Frame</c> were in one frame.</summary>
internal readonly record struct Anchor(KeyframeId Keyframe, Guid Frame, Pose2 Pose)
{
    /// <summary>The name of the map's own frame.</summary>
    public static Guid MapFrame => Guid.AllBitsSet;
}

/// <summary>The keyframes of a session from one index to another, both included.</summary>
internal readonly record struct KeyframeRange(Guid Session, uint First, uint Last)
{
    public bool Holds(KeyframeId id) => id.Session == Session && id.Index >= First && id.Index <= Last;
}

/// <summary>All that stands in for the keyframes that were ever removed from a graph.</summary>
/// <param name="Removed">Which they were.</param>
/// <param name="Rejoined">The keyframes after a gap, with the edges that now span it.</param>
/// <param name="Constraints">What their edges said of the keyframes that are left.</param>
/// <param name="Anchors">These hold a part's frame, since its first keyframe may be gone.</param>
internal sealed record PrunedGraph(
    IReadOnlyList<KeyframeRange> Removed, IReadOnlyList<Keyframe> Rejoined, IReadOnlyList<Constraint> Constraints,
    IReadOnlyList<Anchor> Anchors)
{
    public static readonly PrunedGraph Nothing = new([], [], [], []);
}
