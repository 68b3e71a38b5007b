using RadLoc.Evaluation.Metrics;
using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Evaluation.Reports;

/// <summary>Every loop's score, and the two scans of the loops that most deserve a look, one over the other.</summary>
internal static class LoopFigures
{
    private const int MostOverlays = 8, MostPeaks = 5000;
    private const double Reach = 70;

    public static Html Draw(RunReport report, LoopReview review)
    {
        if (review.Loops.Count == 0) return Html.Empty;

        Series Dots(IGrouping<Standing, ReviewedLoop> loops) => new(
            LoopReview.Word(loops.Key),
            [.. loops.Select(loop => ((double)report.Graph.RowOf(loop.Loop.Query), Math.Max(0.0, loop.Loop.Score)))],
            DotClass: LoopReview.Word(loops.Key));
        Series[] worstFirst = [.. review.ByStanding.Reverse().Select(Dots)];
        var scores = new Chart("Each loop's score along the drive", "query keyframe", "score", worstFirst)
        {
            Reach = (report.Graph.Keyframes.Count, 1),
        };

        Html? overlays = report.Store is null ? null : Html.Of($"""
            <p class="note">The query's scan is placed by the loop's own pose. In a right loop the walls coincide.</p>
            <p class="legend dark">{Svg.Key("dots match", "match")}{Svg.Key("dots query", "query")}{Svg.Key("dots both", "both")}</p>
            <div class="overlays">
            {Choose(review.Loops).Select(chosen => Overlay(report, report.Store, chosen.Loop, chosen.Why))}</div>
            """);
        return $"""<section id="loops"><h2>Loops</h2>{overlays}{scores.ToHtml(width: 1160)}</section>""";
    }

    private static IEnumerable<(ReviewedLoop Loop, string Why)> Choose(IReadOnlyList<ReviewedLoop> loops)
    {
        (ReviewedLoop Loop, string Why)[] candidates =
        [
            .. loops.Where(loop => loop.Standing >= Standing.Lone)
                .OrderByDescending(loop => (loop.Standing, (loop.Error ?? loop.Residual).Metres)).Take(MostOverlays / 2)
                .Select(loop => (loop, loop.Standing == Standing.Lone ? "No neighbour" : "Among the worst")),
            (loops.MinBy(loop => loop.Loop.Score)!, "Lowest score"),
            (loops.MaxBy(loop => loop.Residual.Metres)!, "Largest residual"),
            (loops.MaxBy(loop => loop.Loop.Pose.Length)!, "Furthest apart"),
            (loops.MaxBy(loop => loop.Loop.Score)!, "Highest score"),
            .. Svg.Thinned(loops, MostOverlays).Select(loop => (loop, "Sample")),
        ];
        return candidates.DistinctBy(candidate => candidate.Loop).Take(MostOverlays);
    }

    private static Html Overlay(RunReport report, IKeyframeStore store, ReviewedLoop reviewed, string why)
    {
        RunGraph graph = report.Graph;
        LoopConstraint loop = reviewed.Loop;
        int match = graph.RowOf(loop.Match), query = graph.RowOf(loop.Query);
        string standing = LoopReview.Word(reviewed.Standing);
        var (metres, degrees) = reviewed.Error ?? reviewed.Residual;
        return $"""
            <figure><svg viewBox="{-Reach} {-Reach} {2 * Reach} {2 * Reach}" role="img" aria-label="Keyframe {query} over keyframe {match}">
            {Scan("match", store.Read(report.StoreRows[match]), default)}
            {Scan("query", store.Read(report.StoreRows[query]), loop.Pose)}
            </svg><figcaption><b>{why}</b> <span class="badge {standing}">{standing}</span><br>
            keyframes {match} and {query}, score {loop.Score:0}<br>
            {loop.Pose.Length:0.0} m apart, turned {double.RadiansToDegrees(loop.Pose.Yaw):0}°<br>
            {metres:0.00} m and {degrees:0.00}° from the {(reviewed.Error is null ? "graph" : "truth")}</figcaption></figure>
            """;
    }

    private static Html Scan(string style, Place place, Pose2 matchFromKeyframe)
    {
        // The match's heading is up the page.
        (double X, double Y) OnPage(Pose2 radar, double x, double y) =>
            radar * new Pose2(x, y, 0) is var point ? (-point.Y, -point.X) : default;

        Pose2 radar = matchFromKeyframe * place.Mount;
        var points = Enumerable.Range(0, Peak.CountIn(place.Peaks)).Select(i => Peak.Unpack(place.Peaks, i))
            .Select(peak => OnPage(radar, peak.X, peak.Y)).Where(point => Math.Max(Math.Abs(point.X), Math.Abs(point.Y)) < Reach);
        Html vehicle = Svg.Line([OnPage(radar, 4, 0), OnPage(radar, -2.5, 2.2), OnPage(radar, -2.5, -2.2)]);
        return $"""<path class="dots {style}" d="{Svg.Dots(points.Take(MostPeaks))}"/><path class="vehicle {style}" d="{vehicle}z"/>""";
    }
}
