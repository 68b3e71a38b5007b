using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Reports;

/// <summary>The top of the page: whether the loops can be trusted, in one sentence and a few figures.</summary>
internal static class Summary
{
    public static Html Draw(RunReport report, LoopReview review)
    {
        var (tone, headline, detail) = Conclude(review);
        return $"""
            {Warnings(report.Warnings)}
            {(report.Localization is var (scans, score) ? LocalizationFigures.Draw(scans, score, report.IsSimulated) : null)}
            <section class="verdict {tone}" id="verdict">
            <h2>{headline}{(report.IsSimulated ? " (simulated)" : "")}</h2><p>{detail}</p></section>
            {Tiles(Figures(report, review))}
            """;
    }

    public static Html Tiles(IEnumerable<(string Value, string Meaning)> figures) => $"""
        <section class="tiles">{figures.Select(tile => Html.Of($"<div><b>{tile.Value}</b>{tile.Meaning}</div>"))}</section>
        """;

    private static Html Warnings(IReadOnlyList<string> warnings) => warnings.Count == 0 ? Html.Empty : Html.Of($"""
        <section class="verdict warn" id="warnings"><h2>{warnings.Count} {(warnings.Count == 1 ? "warning" : "warnings")}</h2>
        {warnings.Select(warning => Html.Of($"<p>{warning}</p>"))}</section>
        """);

    private static (string Tone, string Headline, string Detail) Conclude(LoopReview review)
    {
        int all = review.Loops.Count, wrong = review.Count(Standing.False), suspect = review.Count(Standing.Suspect);
        int lone = review.Count(Standing.Lone), right = review.Count(Standing.True);
        string loops = all == 1 ? "1 loop" : $"{all:N0} loops";
        string unproven = review.Score is null
            ? "There is no truth, so this shows consistency and proves nothing more."
            : right == 0 ? "The truth covers both ends of none of them, so this shows consistency alone."
            : $"The truth covers {right:N0} of them and agrees. For the others this shows consistency alone.";

        if (all == 0)
        {
            return review.Score is { Revisits: > 0 } score
                ? (
                    "warn",
                    "No loops, although the drive has revisits",
                    $"The truth shows {score.Revisits:N0} scans at places seen before.")
                : ("plain", "No loops", "The trajectory is the odometry's own.");
        }
        if (wrong > 0)
            return (
                "bad",
                $"{wrong:N0} false of {loops}",
                "A false loop is more than 8 m or 10° from the truth. The worst are overlaid below.");
        if (suspect > 0)
        {
            return ("bad", $"{suspect:N0} suspect of {loops}",
                $"The optimised graph misses a suspect loop by more than {LoopReview.FitMetres} m or {LoopReview.FitDegrees}°, "
                + "so the loop or the odometry is wrong. The worst are overlaid below.");
        }
        if (right == all) return ("good", $"{loops}, none false", "Every loop is within 8 m and 10° of the truth.");
        return lone > 0
            ? ("warn", $"{loops}, {lone:N0} with no neighbour to check them",
                $"All fit the optimised graph, but a graph bends to fit a lone loop. {unproven}")
            : ("good", $"{loops}, all consistent",
                $"Each fits the optimised graph and closes a cycle with a neighbouring loop. {unproven}");
    }

    private static IEnumerable<(string Value, string Meaning)> Figures(RunReport report, LoopReview review)
    {
        RunGraph graph = report.Graph;
        double metres = graph.Keyframes.Sum(keyframe => keyframe.FromPrevious.Length);
        string sessions = graph.Sessions.Count > 1 ? $" in {graph.Sessions.Count:N0} sessions" : "";
        yield return ($"{metres / 1000:0.00} km", $"{graph.Keyframes.Count:N0} keyframes{sessions}");

        if (review.Score is { Closed: { } closed } score)
            yield return ($"{100 * closed:0.#} %", $"of {score.Revisits:N0} revisits closed");
        if (report.PathTruth is { } truth && graph.ErrorBefore(truth) is { } before)
        {
            // Before, each session is aligned alone, which is an easier test than the one after they are joined.
            yield return graph.Groups.Count == graph.Sessions.Count
                ? ($"{before:0.00} → {graph.ErrorAfter(truth):0.00} m", "trajectory error (ATE), before and after")
                : ($"{graph.ErrorAfter(truth):0.00} m", "trajectory error (ATE) of the joined sessions");
        }
        if (report.PathTruth is { } path && RelativePoseError.Of(graph, path, row => graph.Optimised[row]) is { } after)
        {
            RelativePoseError drift = RelativePoseError.Of(graph, path, row => graph.Keyframes[row].Pose)!;
            yield return (
                $"{drift.Percent:0.00} → {after.Percent:0.00} %",
                $"relative pose error (RPE), and {drift.DegreesPer100Metres:0.00} "
                    + $"→ {after.DegreesPer100Metres:0.00}° in 100 m");
        }
        if (review.Score?.Accuracy is { RteMetres: { } rte, RreDegrees: { } rre })
            yield return ($"{rte:0.00} m, {rre:0.00}°", "mean difference of a true loop from the truth");
        if (graph.MedianCycleGap(graph.Loops) is { } gap)
            yield return ($"{gap:0.00} m", "median gap in the cycle of two successive loops");
        if (review.Score is null && review.Loops.Count > 0)
            yield return (
                $"{review.Loops.Max(loop => loop.Residual.Metres):0.00} m", "largest residual of a loop after optimising");
    }
}
