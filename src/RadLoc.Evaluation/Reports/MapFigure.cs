using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Reports;

/// <summary>The trajectory before and after optimising, each over the radar map that it gives.</summary>
internal sealed class MapFigure
{
    private const int MostGroups = 4, MostPoints = 10_000, MostLoops = 5000, FewLoops = 30;
    private const double Margin = 40;

    private readonly RunReport _report;
    private readonly LoopReview _review;
    private readonly int[] _rows;
    private readonly HashSet<Guid> _sessions;
    private readonly Pose2? _mapFromTruth;

    private MapFigure(RunReport report, LoopReview review, int[] rows)
    {
        (_report, _review, _rows) = (report, review, rows);
        _sessions = [.. rows.Select(row => Graph.Keyframes[row].Id.Session)];
        if (report.Truth is { } truth
            && Graph.Beside(truth, rows, row => Graph.Optimised[row]).ToArray() is { Length: > 0 } pairs)
            _mapFromTruth = TrajectoryError.Align(pairs).Inverse();
    }

    private RunGraph Graph => _report.Graph;

    public static Html Draw(RunReport report, LoopReview review)
    {
        IReadOnlyList<int[]> groups = report.Graph.Groups;
        if (groups.Count == 0) return Html.Empty;

        Pose2[] odometry = Odometry(report.Graph);
        string apart = (groups.Count > 1 ? $"No loop joins these {groups.Count} parts, so each has its own frame. " : "")
            + (groups.Count > MostGroups ? $"The largest {MostGroups} are drawn. " : "");
        return $"""
            <section id="map"><h2>Trajectory</h2><p class="note">{apart}Drag to move, Ctrl and scroll to zoom, double-click to reset.</p>
            {groups.Take(MostGroups).Select((rows, i) => new MapFigure(report, review, rows).Draw(odometry, pixels: i == 0 ? 1400 : 600))}
            </section>
            """;
    }

    // Each session's odometry has a frame of its own, so it is drawn from where the session's first keyframe ended up.
    public static Pose2[] Odometry(RunGraph graph)
    {
        var poses = new Pose2[graph.Keyframes.Count];
        foreach (int[] rows in graph.Sessions)
        {
            foreach (int row in rows)
                poses[row] = graph.Optimised[rows[0]] * graph.Keyframes[rows[0]].Pose.To(graph.Keyframes[row].Pose);
        }
        return poses;
    }

    private Html Draw(Pose2[] odometry, int pixels)
    {
        var window = MapWindow.Around([.. _rows.SelectMany(row => new[] { odometry[row], Graph.Optimised[row] })], Margin);
        return $"""
            <div class="maps">
            {Panel("Before: odometry", odometry, window, pixels, Html.Empty)}
            {Panel("After: optimised with the loops", Graph.Optimised, window, pixels, DrawTruth(window))}
            </div><p class="legend dark">{Legend()}</p>
            """;
    }

    private Html Panel(string caption, IReadOnlyList<Pose2> poses, MapWindow window, int pixels, Html truth)
    {
        Html? radar = _report.Store is null
            ? null
            : RadarUnderlay.Draw(_report.Store, [.. _rows.Select(row => (_report.StoreRows[row], poses[row]))], window, pixels);
        Html Through(IEnumerable<int> rows) => Svg.Line(rows.Select(row => window.At(poses[row])));
        IEnumerable<Html> paths = OwnSessions().Select(session => Html.Of(
            $"""<path class="line {SessionClass(session.Index)}" d="{Through(Thinned(session.Rows))}"/>"""));

        Html Edge(ReviewedLoop edge) => Through([Graph.RowOf(edge.Loop.Match), Graph.RowOf(edge.Loop.Query)]);
        IEnumerable<Html> loops = OwnLoops().Select(kind => Html.Of($"""
            <path class="edges {LoopReview.Word(kind.Standing)}{(kind.Loops.Length > FewLoops ? " many" : "")}"
                d="{Svg.Thinned(kind.Loops, MostLoops).Select(Edge)}"/>
            """));

        double bar = Svg.RoundBelow(window.Width / 5);
        return $"""
            <figure><figcaption>{caption}{(_report.IsSimulated ? " (simulated)" : "")}</figcaption>
            <svg viewBox="0 0 {window.Width} {window.Height}" role="img" aria-label="{caption}">{radar}{truth}{paths}{loops}</svg>
            <span class="scale" style="width:{100 * bar / window.Width}%">{bar} m</span></figure>
            """;
    }

    private Html DrawTruth(MapWindow window)
    {
        if (_mapFromTruth is not { } mapFromTruth) return Html.Empty;
        (double, double) At(Visit visit) => window.At(mapFromTruth * visit.Pose);
        IEnumerable<Html> lines = OwnSessions().Select(session =>
            Svg.Line(Thinned(session.Rows).Select(row => _report.Truth!.Of(Graph.Keyframes[row].Id)).OfType<Visit>().Select(At)));
        Html missed = Svg.Dots(Svg.Thinned(_review.Score!.Missed, MostLoops).Select(At));
        return $"""<path class="dots missed" d="{missed}"/><path class="line truth" d="{lines}"/>""";
    }

    private IEnumerable<Html> Legend()
    {
        foreach (var (index, rows) in OwnSessions().Take(2 * Svg.SessionColours))
        {
            string name = Graph.Sessions.Count == 1 ? "trajectory"
                : $"session {index} ({Graph.Keyframes[rows[0]].Id.Session.ToString()[..8]})";
            yield return Svg.Key($"line {SessionClass(index)}", name);
        }
        foreach (var (standing, loops) in OwnLoops())
            yield return Svg.Key($"line {LoopReview.Word(standing)}", $"{LoopReview.Word(standing)} loops: {loops.Length:N0}");
        if (_mapFromTruth is null) yield break;
        yield return Svg.Key("line truth", "truth");
        if (_review.Score!.Missed.Count > 0)
            yield return Svg.Key("dots missed", $"revisits not closed: {_review.Score.Missed.Count:N0}");
    }

    private IEnumerable<(int Index, int[] Rows)> OwnSessions() =>
        Graph.Sessions.Index().Where(session => _sessions.Contains(Graph.Keyframes[session.Item[0]].Id.Session));

    private IEnumerable<(Standing Standing, ReviewedLoop[] Loops)> OwnLoops() => _review.ByStanding
        .Select(loops => (loops.Key, Own: loops.Where(loop => _sessions.Contains(loop.Loop.Query.Session)).ToArray()))
        .Where(loops => loops.Own.Length > 0);

    private IEnumerable<int> Thinned(int[] session) =>
        Svg.Thinned(session, 2 + (int)((long)MostPoints * session.Length / _rows.Length));

    private static string SessionClass(int index) => $"session{index % Svg.SessionColours}";
}
