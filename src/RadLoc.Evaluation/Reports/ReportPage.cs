namespace RadLoc.Evaluation.Reports;

/// <summary>Makes <c>report.html</c>: one file that loads nothing else.</summary>
internal static class ReportPage
{
    public const string FileName = "report.html";

    public static string Render(RunReport report)
    {
        var review = new LoopReview(report);
        Html? badge = report.IsSimulated ? Html.Of($"""<span class="badge warn">simulated</span>""") : null;
        Html page = $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
                content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
            <title>{report.Title} - RadLoc report</title><style>{Html.Resource("report.css")}</style></head><body>
            <header><h1>{report.Title}</h1>{badge}<span>RadLoc report</span></header>
            {Summary.Draw(report, review)}
            {WithdrawalNotice.Draw(report)}
            {MapFigure.Draw(report, review)}
            {LoopFigures.Draw(report, review)}
            {(report.Tally is null ? null : TallyFigures.Draw(report.Tally))}
            {Evaluation(report)}
            <footer><dl>{report.Facts.Select(fact => Html.Of($"<dt>{fact.Name}</dt><dd>{fact.Value}</dd>"))}</dl></footer>
            <script>{Html.Resource("report.js")}</script></body></html>

            """;
        return page.ToString();
    }

    private static Html Evaluation(RunReport report) => report.Tables.Count + report.Charts.Count == 0 ? Html.Empty : Html.Of($"""
        <section id="evaluation"><h2>Evaluation{(report.IsSimulated ? " (simulated)" : "")}</h2>
        <div class="columns">{report.Charts.Select(chart => chart.ToHtml())}</div>{report.Tables.Select(table => table.ToHtml())}</section>
        """);
}
