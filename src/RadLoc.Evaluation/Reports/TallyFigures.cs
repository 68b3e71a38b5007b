using RadLoc.Evaluation.Metrics;
using RadLoc.Loops;

namespace RadLoc.Evaluation.Reports;

/// <summary>Why candidates were rejected, and where the time went.</summary>
internal static class TallyFigures
{
    public static Html Draw(DetectionTally tally) => $"""<div class="columns">{Candidates(tally)}{Times(tally)}</div>""";

    private static Html Candidates(DetectionTally tally)
    {
        // Most of a shortlist is never registered, and that bar would dwarf the others.
        Rejection[] ends = [.. Enum.GetValues<Rejection>()
            .Where(end => end != Rejection.Outranked && tally[end] > 0).OrderByDescending(end => tally[end])];
        Html Row(Rejection end) => $"""
            <tr><td class="text">{Meaning(end)}</td><td class="number">{tally[end]:N0}</td>
            <td class="bar"><i class="{(end == Rejection.None ? "true" : "")}"
                style="width:{100.0 * tally[end] / tally[ends[0]]}%"></i></td></tr>
            """;

        return $"""
            <section id="candidates"><h2>What became of the candidates</h2><table>{ends.Select(Row)}</table>
            <p class="note">Another {tally[Rejection.Outranked]:N0} were shortlisted, but ranked too low to be registered.</p></section>
            """;
    }

    private static Html Times(DetectionTally tally)
    {
        (string Name, DurationHistogram Times)[] stages =
            [
                ("Describe", tally.Describe), ("Odometry", tally.Odometry),
                ("Search", tally.Search), ("Register and verify", tally.Register)
            ];
        string[][] rows = [.. stages.Where(stage => stage.Times.Count > 0).Select(stage => new[]
        {
            stage.Name,
            Table.Cell(stage.Times.Count, "N0"),
            Table.Cell(stage.Times.QuantileMilliseconds(0.5), "0.00"),
            Table.Cell(stage.Times.QuantileMilliseconds(0.99), "0.00"),
            Table.Cell(stage.Times.Longest.TotalMilliseconds, "0.00"),
        })];
        if (rows.Length == 0) return Html.Empty;

        var table =
            new Table("Milliseconds by the clock, start-up included", ["Stage", "Runs", "Median", "99 %", "Longest"], rows);
        return $"""<section id="times"><h2>Stage times</h2>{table.ToHtml()}</section>""";
    }

    private static string Meaning(Rejection end) => end switch
    {
        Rejection.None => "Accepted",
        Rejection.Outscored => "Another candidate made a better loop",
        Rejection.WeakCorrelation => "The scans correlate too weakly",
        Rejection.TooFarApart => "Further apart than max_loop_offset",
        Rejection.LowOverlap => "The far returns disagree",
        Rejection.Unconstrained => "The scene fixes only one direction",
        Rejection.Ambiguous => "Another pose or place fits as well",
        Rejection.ContradictsOdometry => "The odometry and other loops put it elsewhere",
        Rejection.NoWitness => "Too little lasts from one scan to the next",
        Rejection.Unconfirmed => "The evidence for it stayed too little",
        _ => end.ToString(),
    };
}
