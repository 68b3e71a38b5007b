using RadLoc.Evaluation.Metrics;
using RadLoc.Storage.Results;

namespace RadLoc.Evaluation.Reports;

/// <summary>The acceptance report of a run that localised.</summary>
internal static class LocalizationFigures
{
    private const int MostStretches = 20;

    public static Html Draw(IReadOnlyList<LocalizedScan> scans, LocalizationScore score, bool isSimulated)
    {
        LocalizedScan[][] posed = [.. Stretches(scans)];
        var sigma = new Series(
            "sigma", [.. posed.SelectMany(stretch => stretch)
                .Select(scan => (scan.Metres, scan.Estimate!.Value.Covariance.WorstSigma))])
        {
            PartLengths = [.. posed.Select(stretch => stretch.Length)],
        };
        var none =
            new Series("no pose", [.. scans.Where(scan => scan.Estimate is null).Select(scan => (scan.Metres, 0.0))], "false");
        Series[] error = score.Error is null ? [] : [new("error", score.Error.Along, "true")];
        var chart = new Chart("Sigma along the path", "metres travelled", "metres", [sigma, .. error, none]) { Reach = (1, 0.2) };
        var lost = new Table(
            "The longest stretches without a pose", ["From second", "Seconds", "Metres", "Scans"],
            [.. score.LostStretches.OrderByDescending(stretch => stretch.Scans).Take(MostStretches).Select(stretch =>
                new[] { stretch.FromS, stretch.Seconds, stretch.Metres, stretch.Scans }.Select(cell => Table.Cell(cell, "0.#"))
                    .ToArray())],
            TextColumns: 0);
        return $"""
            <section id="localization"><h2>Localisation{(isSimulated ? " (simulated)" : "")}</h2>{Summary.Tiles(Figures(score))}
            {chart.ToHtml(width: 1160)}{(lost.Rows.Count == 0 ? null : lost.ToHtml())}</section>
            """;
    }

    private static IEnumerable<(string, string)> Figures(LocalizationScore score)
    {
        yield return ($"{100 * score.Availability:0.#} %", "of the scans have a pose");
        if (score.FirstPoseS is null) yield break;
        yield return ($"{score.FirstPoseS:0.0} s", $"to the first pose, after {score.FirstPoseM:0} m");
        yield return ($"{score.LostStretches.Count}", "later stretches without a pose");
        yield return ($"{score.Jumps}",
            $"jumps over {LocalizationScore.JumpMetres} m; the largest step is {score.LargestJumpM:0.00} m off");
        yield return ($"{score.MedianSigmaM:0.00} m", $"median sigma, and {score.LargestSigmaM:0.00} m at most");
        if (score.Error is { } error) yield return ($"{100 * error.WithinOneMetre:0.#} %", $"within 1 m: {error.Describe()}");
    }

    private static IEnumerable<LocalizedScan[]> Stretches(IReadOnlyList<LocalizedScan> scans)
    {
        int gaps = 0;
        return scans.GroupBy(scan => scan.Estimate is null ? -++gaps : gaps).Where(group => group.Key >= 0)
            .Select(group => group.ToArray());
    }
}
