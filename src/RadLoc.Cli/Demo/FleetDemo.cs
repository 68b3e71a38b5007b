using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Evaluation.Simulation;
using RadLoc.Graph;
using RadLoc.Ros.Hosting;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;

namespace RadLoc.Cli.Demo;

/// <summary><c>radloc demo --robots N</c>: a simulated fleet that ends in one map.</summary>
internal static class FleetDemo
{
    /// <summary>Each robot is two DDS participants, and a host without multicast has room for 60.</summary>
    public const int MostRobots = 16;

    public static void Run(int robots, string folder)
    {
        using var signal = new StopSignal();
        using var results = new ResultFolder(folder);
        using DriveSeries drives = FleetDrives.OnRing(robots, seed: 1);
        using var live = new FleetRun(drives);
        Console.WriteLine($"""
            {robots} simulated robots each drive {FleetDrives.UsualMetres} m of a ring road, and share a quarter of that.
            Their mounts differ, their clocks are days apart, and each one's odometry starts at zero and drifts.
            Each has a node with fleet:=true, on DDS (loopback, domain {live.Domain}) at {FleetRun.Rate} times real time.

            """);
        live.Play(signal.Token);
        if (signal.Token.IsCancellationRequested) return;

        SolvedGraph[] maps = [.. live.Nodes.Select(node => node.Map.Solve())];
        var graph = new RunGraph(maps[0].Keyframes, maps[0].Loops, maps[0].Poses);
        GroundTruth truth = new GroundTruth().Add(stampNs => drives.TruthAt(stampNs), maps[0].Keyframes, []);
        var table = new Table(
            "The robots (simulated)",
            ["Robot", "Own keyframes", "All keyframes", "Loops", "Parts", "Sent, kB", "From robot1's map, m"],
            [.. maps.Select((solved, robot) => RowOf(live, robot, solved, maps[0]))]);
        var report = new RunReport($"A fleet of {robots}, as robot1 has it", graph)
        {
            IsSimulated = true,
            Store = live.Nodes[0].Map,
            Withdrawn = [.. live.Nodes[0].Map.ReadLoops().Where(status => !status.IsAccepted)],
            Truth = truth,
            Facts = [("Input", drives.Name), ("Odometry", "simulated, with drift")],
            Tables = [table],
        };
        foreach (var (name, text) in ReportPage.Files(report)) results.Write(name, writer => writer.Write(text));
        results.Commit();

        var score = LoopScore.Of(graph.Loops, truth);
        Console.WriteLine($"""
            {table.ToText()}
            Report:            {Path.GetFullPath(Path.Combine(folder, ReportPage.FileName))}
            Loops (simulated): {score.Loops.Count} found, {score.False} false, {100 * score.Closed:F0} % of revisits closed
            Error (simulated): {graph.ErrorAfter(truth):F2} m RMS over all robots, in {graph.Groups.Count} frame(s)
            """);
    }

    private static string[] RowOf(FleetRun live, int robot, SolvedGraph solved, SolvedGraph first)
    {
        MapFile map = live.Nodes[robot].Map;
        double apart = solved.Keyframes.Zip(solved.Poses).Where(at => live.Nodes[0].Map.Has(at.First.Id))
            .Max(at => at.Second.To(first.PoseOf(at.First.Id)).Length);
        return
        [
            FleetRun.NameOf(robot), $"{map.Sessions.Where(session => !session.IsPeer).Sum(session => session.Count)}",
            $"{map.Count}", $"{solved.Loops.Count}", $"{solved.Solution.Origins.Distinct().Count()}",
            $"{live.BytesSent(robot) / 1000}", $"{apart:F3}",
        ];
    }
}
