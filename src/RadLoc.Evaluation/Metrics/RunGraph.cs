using RadLoc.Graph;

namespace RadLoc.Evaluation.Metrics;

/// <summary>Keyframes and loops, with the pose that the optimiser gave each keyframe.</summary>
internal sealed class RunGraph
{
    private readonly Dictionary<KeyframeId, int> _rows;

    /// <param name="keyframes">Session by session, as in the store.</param>
    /// <param name="loops">Between those keyframes.</param>
    /// <param name="optimised">One pose for each keyframe.</param>
    /// <param name="constraints">What pruned keyframes left behind, between rows.</param>
    public RunGraph(
        IReadOnlyList<Keyframe> keyframes, IReadOnlyList<LoopConstraint> loops, IReadOnlyList<Pose2> optimised,
        IEnumerable<Edge>? constraints = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(optimised.Count, keyframes.Count);
        (Keyframes, Loops, Optimised) = (keyframes, loops, optimised);
        _rows = keyframes.Index().ToDictionary(row => row.Item.Id, row => row.Index);
        Sessions =
            [.. Enumerable.Range(0, keyframes.Count).GroupBy(row => keyframes[row].Id.Session).Select(rows => rows.ToArray())];
        var reckoned = new Pose2[keyframes.Count];
        foreach (int[] rows in Sessions)
        {
            foreach (var (before, row) in rows.Zip(rows.Skip(1))) reckoned[row] = reckoned[before] * keyframes[row].FromPrevious;
        }
        DeadReckoned = reckoned;
        double metres = 0;
        Travelled = [.. keyframes.Select(keyframe => metres += keyframe.FromPrevious.Length)];
        Groups = Link(constraints ?? []);
    }

    public IReadOnlyList<Keyframe> Keyframes { get; }

    public IReadOnlyList<LoopConstraint> Loops { get; }

    public IReadOnlyList<Pose2> Optimised { get; }

    /// <summary>By the keyframes' own steps, in which the radar's motion is fused with any odometry, and without loops.</summary>
    public IReadOnlyList<Pose2> DeadReckoned { get; }

    /// <summary>The metres of path up to each row, one session after another.</summary>
    public IReadOnlyList<double> Travelled { get; }

    /// <summary>Each session's rows.</summary>
    public IReadOnlyList<int[]> Sessions { get; }

    /// <summary>The rows of each set of sessions that loops tie into one frame, largest first.</summary>
    public IReadOnlyList<int[]> Groups { get; }

    public int RowOf(KeyframeId keyframe) => _rows[keyframe];

    /// <summary>The keyframes' ATE by odometry alone, which gives each session a frame of its own.</summary>
    public double? ErrorBefore(GroundTruth truth) =>
        TrajectoryError.OfParts(Sessions.Select(rows => Beside(truth, rows, row => Keyframes[row].Pose)));

    public double? ErrorAfter(GroundTruth truth) =>
        TrajectoryError.OfParts(Groups.Select(rows => Beside(truth, rows, row => Optimised[row])));

    /// <summary>The estimate and the truth of those rows that have one.</summary>
    public IEnumerable<(Pose2 Estimate, Pose2 Truth)> Beside(
        GroundTruth truth, IEnumerable<int> rows, Func<int, Pose2> estimate) =>
        from row in rows let visit = truth.Of(Keyframes[row].Id) where visit.HasValue select (estimate(row), visit.Value.Pose);

    /// <summary>How far the optimised poses are from honouring a loop.</summary>
    public PoseError Residual(LoopConstraint loop) =>
        PoseError.Between(Optimised[RowOf(loop.Match)].To(Optimised[RowOf(loop.Query)]), loop.Pose);

    /// <summary>
    /// The metres by which two loops and the odometry between their ends fail to form a closed cycle. It needs no truth.
    /// Null if they join different sessions.
    /// </summary>
    public double? CycleGap(LoopConstraint first, LoopConstraint second)
    {
        if (first.Match.Session != second.Match.Session || first.Query.Session != second.Query.Session) return null;
        Pose2 Step(KeyframeId from, KeyframeId to) => DeadReckoned[RowOf(from)].To(DeadReckoned[RowOf(to)]);
        return (first.Pose * Step(first.Query, second.Query)).To(Step(first.Match, second.Match) * second.Pose).Length;
    }

    /// <summary>The median <see cref="CycleGap"/> of each two loops whose queries follow one another.</summary>
    public double? MedianCycleGap(IEnumerable<LoopConstraint> loops)
    {
        LoopConstraint[] ordered = [.. loops.OrderBy(loop => RowOf(loop.Query))];
        double[] gaps = [.. ordered.Zip(ordered.Skip(1), CycleGap).OfType<double>()];
        return gaps.Length == 0 ? null : MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(gaps);
    }

    private int[][] Link(IEnumerable<Edge> constraints)
    {
        var sets = new DisjointSets(Keyframes.Count);
        foreach (int[] rows in Sessions) Array.ForEach(rows, row => sets.Join(rows[0], row));
        foreach (LoopConstraint loop in Loops) sets.Join(RowOf(loop.Match), RowOf(loop.Query));
        foreach (Edge constraint in constraints) sets.Join(constraint.From, constraint.To);
        return [.. Enumerable.Range(0, Keyframes.Count).GroupBy(sets.FirstOf)
            .Select(rows => rows.ToArray()).OrderByDescending(rows => rows.Length)];
    }
}
