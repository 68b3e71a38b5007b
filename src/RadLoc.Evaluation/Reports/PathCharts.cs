using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Reports;

/// <summary>The trajectory as a plain chart, and its error from the truth along the way.</summary>
internal static class PathCharts
{
    /// <summary>Each keyframe's share of the ATE, so with the same alignment. Null without a truth.</summary>
    public static Chart? Error(RunReport report)
    {
        RunGraph graph = report.Graph;
        if (report.PathTruth is not { } truth || graph.ErrorBefore(truth) is null) return null;

        IEnumerable<(double X, double Y)> Errors(int[] rows, Func<int, Pose2> estimate)
        {
            Pose2 truthFromEstimate = TrajectoryError.Align([.. graph.Beside(truth, rows, estimate)]);
            return from row in rows
                   let visit = truth.Of(graph.Keyframes[row].Id)
                   where visit.HasValue
                   select (graph.Travelled[row], visit.Value.Pose.To(truthFromEstimate * estimate(row)).Length);
        }

        Series Line(string name, IEnumerable<int[]> parts, Func<int, Pose2> estimate) =>
            new(name, [.. parts.SelectMany(rows => Errors(rows, estimate)).Order()]);
        return new Chart(
            "Position error along the path",
            "metres travelled",
            "metres from the truth",
            [
                Line("optimised", graph.Groups, row => graph.Optimised[row]),
                Line("odometry", graph.Sessions, row => graph.Keyframes[row].Pose),
            ])
        { Name = "error-along-path" };
    }

    /// <summary>The largest set of sessions that share a frame, and the truth in that frame. Null without keyframes.</summary>
    public static Chart? Trajectory(RunReport report)
    {
        RunGraph graph = report.Graph;
        if (graph.Groups is not [int[] group, ..]) return null;
        HashSet<int> joined = [.. group];
        int[][] sessions = [.. graph.Sessions.Where(rows => joined.Contains(rows[0]))];
        Pose2[] odometry = MapFigure.Odometry(graph);
        List<(string Name, Pose2[][] Parts)> paths =
        [
            ("optimised", [.. sessions.Select(rows => Array.ConvertAll(rows, row => graph.Optimised[row]))]),
            ("odometry", [.. sessions.Select(rows => Array.ConvertAll(rows, row => odometry[row]))]),
        ];
        if (report.Truth is { } truth && graph.Beside(truth, group, row => graph.Optimised[row]).ToArray() is [_, ..] pairs)
        {
            Pose2 mapFromTruth = TrajectoryError.Align(pairs).Inverse();
            paths.Add(("truth", [.. sessions.Select(rows =>
                graph.Beside(truth, rows, _ => default).Select(pair => mapFromTruth * pair.Truth).ToArray())]));
        }

        Pose2[] all = [.. paths.SelectMany(path => path.Parts.SelectMany(part => part))];
        double left = all.Min(pose => pose.X), bottom = all.Min(pose => pose.Y);
        Series[] series = [.. paths.Select(path =>
            new Series(path.Name, [.. path.Parts.SelectMany(part => part).Select(pose => (pose.X - left, pose.Y - bottom))])
            {
                PartLengths = [.. path.Parts.Select(part => part.Length)],
            })];
        return new Chart("Trajectory", "x, metres", "y, metres", series) { Name = "trajectory", IsMap = true, Reach = (10, 10) };
    }
}
