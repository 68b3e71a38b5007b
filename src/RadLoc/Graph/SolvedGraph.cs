using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>
/// Keyframes with their optimised poses. A keyframe's position in the lists is its vertex. They go session by session,
/// so that is its row in a map file too unless sessions interleave there.
/// </summary>
internal sealed class SolvedGraph(
    IReadOnlyList<Keyframe> keyframes,
    IReadOnlyList<LoopConstraint> loops,
    Dictionary<(Guid Session, uint Index), int> vertices,
    PoseGraph graph,
    GraphSolution solution)
{
    public IReadOnlyList<Keyframe> Keyframes => keyframes;

    public IReadOnlyList<LoopConstraint> Loops => loops;

    public PoseGraph Graph => graph;

    public GraphSolution Solution => solution;

    /// <summary>Each keyframe's pose in the odometry frame of the first session that it is linked to.</summary>
    public IReadOnlyList<Pose2> Poses => solution.Poses;

    public IEnumerable<LoopConstraint> TrustedLoops => loops.Where((_, loop) => solution.Trusted[loop]);

    /// <summary>
    /// A warning for the user if more than the odd loop was left out, since the detector had verified them all.
    /// </summary>
    public string? LoopWarning => 10 * LeftOut > TrustedLoops.Count() + LeftOut
        ? $"{LeftOut} of {TrustedLoops.Count() + LeftOut} loops contradict the odometry or each other, and were left out of " +
            "the trajectory. Check 'mount', 'stamp_at' and the odometry's covariance."
        : null;

    /// <summary>How many loops the optimiser did not believe.</summary>
    public int LeftOut { get; private init; } = solution.Trusted.Count(trusted => !trusted);

    /// <summary>The same solution, with only the loops that made it.</summary>
    public SolvedGraph WithTrustedLoopsOnly() => new(
        keyframes, [.. TrustedLoops], vertices, graph with { Loops = [.. graph.Loops.Where((_, i) => solution.Trusted[i])] },
        solution with
        {
            Trusted = [.. solution.Trusted.Where(trusted => trusted)],
        })
    {
        LeftOut = LeftOut,
    };

    /// <summary>A warning for the user if GNSS fixes were set aside or had to be corrected.</summary>
    public string? FixWarning => string.Join(' ',
        from receiver in solution.Receivers
        where receiver.Faults().Any()
        let start = keyframes.First(keyframe => keyframe.Id.Session == receiver.Session).Id.StampNs
        let name = solution.Receivers.Count > 1 ? $"In the session that starts at {Warning.Time(start)}: " : ""
        select name + string.Join(' ', receiver.Faults())) is { Length: > 0 } text ? text : null;

    /// <summary>Null unless fixes place the keyframe's part on the earth.</summary>
    public Datum? DatumOf(KeyframeId id) =>
        solution.Datums.TryGetValue(solution.Origins[VertexOf(id)], out Datum datum) ? datum : null;

    public int VertexOf(KeyframeId id) => vertices[(id.Session, id.Index)];

    /// <summary>Its vertex, or -1.</summary>
    public int Find(KeyframeId id) => vertices.GetValueOrDefault((id.Session, id.Index), -1);

    public Pose2 PoseOf(KeyframeId id) => Poses[VertexOf(id)];

    /// <summary>A scan's optimised pose: that of the keyframe before it, carried on by the odometry.</summary>
    public Pose2 PoseOf(ScanPose scan) => PoseOf(scan.Anchor.Id) * scan.FromAnchor;
}
