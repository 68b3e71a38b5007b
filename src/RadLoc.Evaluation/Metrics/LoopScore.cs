namespace RadLoc.Evaluation.Metrics;

internal enum LoopKind
{
    True,

    /// <summary>Right, but its ends are under 30 m apart along the path or over 30 m apart in space.</summary>
    Trivial,

    /// <summary>More than 8 m or 10 degrees from the truth.</summary>
    False,

    /// <summary>The truth does not reach one of its ends.</summary>
    Unchecked,
}

/// <summary>A loop beside the truth.</summary>
/// <param name="Loop">As published.</param>
/// <param name="Kind">What the truth makes of it.</param>
/// <param name="Error">If the truth has no heading, the error of the loop's length alone.</param>
/// <param name="IsInsideEllipsoid">Whether the truth lies in the 95 % ellipsoid of the loop's covariance.</param>
internal sealed record ScoredLoop(LoopConstraint Loop, LoopKind Kind, PoseError Error, bool IsInsideEllipsoid);

/// <summary>A run's accepted loops against the truth. A figure is null where its denominator is zero.</summary>
/// <param name="Loops">In the order given.</param>
/// <param name="Revisits">Moving scans within 10 m of an earlier part of the path, where the truth can judge them.</param>
/// <param name="Missed">The revisits with no true loop's query within 5 m of path.</param>
/// <param name="HasHeading">Whether the truth could check whole poses.</param>
internal sealed record LoopScore(IReadOnlyList<ScoredLoop> Loops, int Revisits, IReadOnlyList<Visit> Missed, bool HasHeading)
{
    public const double RevisitPath = 100;
    private const double FalseMetres = 8, FalseDegrees = 10, TrivialMetres = 30, ClosingPath = 5;

    // The 0.95 quantile of chi-squared with three degrees of freedom.
    private const double EllipsoidLimit = 7.814728;

    public int False => Count(LoopKind.False);

    public int Trivial => Count(LoopKind.Trivial);

    /// <summary>The share of the checked loops that are not false.</summary>
    public double? Precision => 1 - Share.Of(False, Loops.Count - Count(LoopKind.Unchecked));

    /// <summary>The share of the revisits that were closed: the recall after verification.</summary>
    public double? Closed => Share.Of(Revisits - Missed.Count, Revisits);

    /// <summary>Of the loops that are not false. Empty if the truth has no heading.</summary>
    public PoseAccuracy Accuracy => PoseAccuracy.Of([.. Measured.Select(loop => loop.Error)]);

    public double? InsideEllipsoid => Share.Of(Measured.Count(loop => loop.IsInsideEllipsoid), Measured.Count());

    private IEnumerable<ScoredLoop> Measured => Loops.Where(loop => HasHeading && loop.Kind is LoopKind.True or LoopKind.Trivial);

    /// <param name="loops">With z up.</param>
    /// <param name="truth">Made with the keyframes at both ends of the loops.</param>
    /// <param name="revisitPath">How many metres of path make a return a revisit.</param>
    public static LoopScore Of(IEnumerable<LoopConstraint> loops, GroundTruth truth, double revisitPath = RevisitPath)
    {
        ScoredLoop[] scored = [.. loops.Select(loop => Judge(loop, truth))];
        Visit[] revisits = [.. truth.Revisits(revisitPath)];
        double[] QueriesOf(LoopKind kind) => [.. scored.Where(loop => loop.Kind == kind).Select(loop => truth.Of(loop.Loop.Query))
            .OfType<Visit>().Where(query => revisits is [var any, ..] && query.Drive == any.Drive)
                .Select(query => query.Travelled).Order()];

        static bool IsNear(double[] queries, Visit revisit)
        {
            int found = Array.BinarySearch(queries, revisit.Travelled - ClosingPath), next = found < 0 ? ~found : found;
            return next < queries.Length && queries[next] <= revisit.Travelled + ClosingPath;
        }

        // A revisit may be closed into an earlier day that the truth does not cover. It is then neither closed nor missed.
        double[] closed = QueriesOf(LoopKind.True), unscored = QueriesOf(LoopKind.Unchecked);
        Visit[] judged = [.. revisits.Where(revisit => IsNear(closed, revisit) || !IsNear(unscored, revisit))];
        return new LoopScore(scored, judged.Length, [.. judged.Where(revisit => !IsNear(closed, revisit))], truth.HasHeading);
    }

    public int Count(LoopKind kind) => Loops.Count(loop => loop.Kind == kind);

    private static ScoredLoop Judge(LoopConstraint loop, GroundTruth truth)
    {
        if (truth.Of(loop.Match) is not { } match || truth.Of(loop.Query) is not { } query)
            return new ScoredLoop(loop, LoopKind.Unchecked, default, false);

        Pose2 expected = match.Pose.To(query.Pose);
        PoseError error = truth.HasHeading
            ? PoseError.Between(expected, loop.Pose)
            : new(Math.Abs(expected.Length - loop.Pose.Length), 0);
        LoopKind kind = !error.IsWithin(FalseMetres, FalseDegrees) ? LoopKind.False
            : match.PathTo(query) < TrivialMetres || expected.Length > TrivialMetres ? LoopKind.Trivial
            : LoopKind.True;
        return new ScoredLoop(loop, kind, error, loop.Covariance.SquaredDistance(loop.Pose, expected) <= EllipsoidLimit);
    }
}
