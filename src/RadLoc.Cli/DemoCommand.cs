using System.CommandLine;
using RadLoc.Cli.Demo;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Evaluation.Simulation;
using RadLoc.Graph;
using RadLoc.Ros.Hosting;
using RadLoc.Storage.Results;
using RadLoc.Storage.Sensors;

namespace RadLoc.Cli;

/// <summary><c>radloc demo</c>: the whole product on a simulated town.</summary>
internal static class DemoCommand
{
    public static Command Create()
    {
        Command command =
            new("demo", "Streams a simulated town to the node, and shows its loops against the truth. Needs no data.");
        Option<string> output =
            new("--out") { HelpName = "DIR", Description = "Where the report goes.", DefaultValueFactory = _ => "radloc-demo" };
        command.Add(output);
        Option<int> robots = new("--robots")
        {
            HelpName = "N",
            Description = "How many vehicles drive. Two or more share a ring road, as a fleet in one map.",
            DefaultValueFactory = _ => 1,
        };
        command.Add(robots);
        command.SetAction(parsed =>
        {
            int count = parsed.GetValue(robots);
            if (count is < 1 or > FleetDemo.MostRobots)
                throw new BadInputException($"--robots cannot be {count}. Give a number from 1 to {FleetDemo.MostRobots}.");
            if (count == 1) Run(parsed.GetRequiredValue(output));
            else FleetDemo.Run(count, parsed.GetRequiredValue(output));
        });
        return command;
    }

    private static void Run(string folder)
    {
        using var signal = new StopSignal();
        using var results = new ResultFolder(folder);
        using var drive = new SimulatedDrive(new Scenario { Radar = SimulatedRadar.Of(Sensor.Named("radiate")) });
        using var live = new LiveRun(drive);
        var printer = new DemoPrinter(drive);

        printer.Introduce(live.Domain);
        KeyframeGraph received = live.Play(printer.Show, signal.Token);
        if (signal.Token.IsCancellationRequested) return;

        SolvedGraph solved = received.Solve();
        var graph = new RunGraph(solved.Keyframes, solved.Loops, solved.Poses);
        GroundTruth truth = new GroundTruth().Add(stampNs => drive.TruthAt(stampNs), solved.Keyframes, live.Scans);
        var report = new RunReport("The demo's town", graph)
        {
            IsSimulated = true,
            Store = live.Store,
            Tally = live.Tally,
            Withdrawn = [.. live.Store.ReadLoops().Where(status => !status.IsAccepted)],
            Truth = truth,
            Facts = [("Input", drive.Description), ("Sensor", drive.Radar.Sensor), ("Odometry", "simulated, with drift")],
        };
        foreach (var (name, text) in ReportPage.Files(report)) results.Write(name, writer => writer.Write(text));
        results.Commit();
        DemoPrinter.Conclude(graph, truth, report.Withdrawn.Count, Path.GetFullPath(Path.Combine(folder, ReportPage.FileName)));
    }
}
