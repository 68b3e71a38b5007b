using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Reports;

/// <summary>How far a loop can be trusted, best first.</summary>
internal enum Standing
{
    /// <summary>The truth agrees with it.</summary>
    True,

    /// <summary>It has no truth, but fits the optimised graph and closes a cycle with a neighbouring loop.</summary>
    Consistent,

    /// <summary>It has no truth and no neighbour to check it. A graph bends to fit such a loop, right or wrong.</summary>
    Lone,

    /// <summary>It has no truth, and the optimised graph does not fit it.</summary>
    Suspect,

    False,
}

/// <summary>A loop with the evidence for it.</summary>
internal sealed record ReviewedLoop(LoopConstraint Loop, Standing Standing, PoseError Residual, PoseError? Error);

/// <summary>Judges each loop of a report by the truth where there is one, and otherwise by the rest of the graph.</summary>
internal sealed class LoopReview
{
    public const double FitMetres = 1, FitDegrees = 2;

    // Over more keyframes than this, the odometry's own drift could open or close a cycle.
    private const int NeighbourRows = 25;

    public LoopReview(RunReport report)
    {
        RunGraph graph = report.Graph;
        LoopConstraint[] loops = [.. graph.Loops.OrderBy(loop => graph.RowOf(loop.Query))];
        Score = report.Truth is null ? null : LoopScore.Of(loops, report.Truth, report.RevisitPath);

        bool AreNear(KeyframeId a, KeyframeId b) => Math.Abs(graph.RowOf(a) - graph.RowOf(b)) <= NeighbourRows;
        bool HasSupport(int i) => Enumerable.Range(i - NeighbourRows, 2 * NeighbourRows + 1).Any(j =>
            j != i && j >= 0 && j < loops.Length
            && AreNear(loops[i].Query, loops[j].Query) && AreNear(loops[i].Match, loops[j].Match)
            && graph.CycleGap(loops[i], loops[j]) <= FitMetres);

        Loops = [.. loops.Select((loop, i) =>
        {
            PoseError residual = graph.Residual(loop);
            if (Score?.Loops[i] is { Kind: not LoopKind.Unchecked } scored)
                return new ReviewedLoop(
                    loop, scored.Kind == LoopKind.False ? Standing.False : Standing.True, residual, scored.Error);
            bool fits = residual.IsWithin(FitMetres, FitDegrees);
            return new ReviewedLoop(
                loop, !fits ? Standing.Suspect : HasSupport(i) ? Standing.Consistent : Standing.Lone, residual, null);
        })];
    }

    /// <summary>In the order of their queries.</summary>
    public IReadOnlyList<ReviewedLoop> Loops { get; }

    public LoopScore? Score { get; }

    /// <summary>The loops by standing, best first, so that the worst are drawn on top.</summary>
    public IEnumerable<IGrouping<Standing, ReviewedLoop>> ByStanding =>
        Loops.GroupBy(loop => loop.Standing).OrderBy(loops => loops.Key);

    /// <summary>The word for a standing, which is also its class in the style sheet.</summary>
    public static string Word(Standing standing) => standing.ToString().ToLowerInvariant();

    public int Count(Standing standing) => Loops.Count(loop => loop.Standing == standing);
}
