using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Reports;

/// <summary>The fixes that were used and set aside, and how far each lies from the optimised path.</summary>
internal static class GnssFigures
{
    public static Html Draw(IReadOnlyList<GnssScore> sessions)
    {
        if (sessions.Count == 0) return Html.Empty;
        Series Dots(string name, bool used, string style) => new(
            name,
            [.. sessions.SelectMany(session => session.Residuals).Where(fix => fix.Used == used)
                .Select(fix => (fix.TravelledM, fix.Length))],
            style);
        var chart = new Chart(
            "GNSS residuals along the path", "metres travelled", "metres from the path",
            [Dots("used", true, "true"), Dots("set aside", false, "false")]);
        return $"""
            <section id="gnss"><h2>GNSS</h2>{sessions.Select(session => Html.Of($"<p>{session.Describe()}</p>"))}
            {(sessions.Any(session => session.Residuals.Count > 0) ? chart.ToHtml(width: 1160) : null)}</section>
            """;
    }
}
