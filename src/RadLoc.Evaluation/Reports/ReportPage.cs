using System.Reflection;
using RadLoc.Storage.Configuration;

namespace RadLoc.Evaluation.Reports;

/// <summary>Makes <c>report.html</c>: one file that loads nothing else.</summary>
internal static class ReportPage
{
    public const string FileName = "report.html";

    private static string Version =>
        typeof(ReportPage).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>The page, and its charts as SVG files.</summary>
    public static IEnumerable<(string Name, string Text)> Files(RunReport report) =>
        new[] { PathCharts.Trajectory(report), PathCharts.Error(report) }.OfType<Chart>().Concat(report.Charts)
            .Select(chart => ($"{chart.Name}.svg", chart.ToSvg(report.IsSimulated).ToString()))
            .Prepend((FileName, Render(report)));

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
            {PathCharts.Error(report)?.ToHtml(width: 1160)}
            {GnssFigures.Draw(report.Gnss)}
            {LoopFigures.Draw(report, review)}
            {(report.Tally is null ? null : TallyFigures.Draw(report.Tally))}
            {Evaluation(report)}
            {Footer(report)}
            <script>{Html.Resource("report.js")}</script></body></html>

            """;
        return page.ToString();
    }

    private static Html Footer(RunReport report)
    {
        static Html List(IEnumerable<(string Name, string Value)> facts) =>
            $"<dl>{facts.Select(fact => Html.Of($"<dt>{fact.Name}</dt><dd>{fact.Value}</dd>"))}</dl>";

        Html? settings = report.Settings is not { } used ? null : Html.Of($"""
            <details id="settings"><summary>Settings</summary>
            {List(Parameter.All.Where(one => one.Group != nameof(Settings.Node)).Select(one => (one.Name, one.TextIn(used))))}
            </details>
            """);
        return $"<footer>{List(report.Facts.Append(("Version", $"RadLoc {Version}")))}{settings}</footer>";
    }

    private static Html Evaluation(RunReport report) => report.Tables.Count + report.Charts.Count == 0 ? Html.Empty : Html.Of($"""
        <section id="evaluation"><h2>Evaluation{(report.IsSimulated ? " (simulated)" : "")}</h2>
        <div class="columns">{report.Charts.Select(chart => chart.ToHtml())}</div>{report.Tables.Select(table => table.ToHtml())}</section>
        """);
}
