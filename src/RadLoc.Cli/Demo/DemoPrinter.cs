using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;

namespace RadLoc.Cli.Demo;

/// <summary>What the demo says.</summary>
internal sealed class DemoPrinter(SimulatedDrive drive)
{
    private const double MetresBetweenRows = 25;
    private double _nextRowAt;

    public void Introduce(int domain)
    {
        Console.WriteLine($"""
            A simulated vehicle drives {drive.Scenario.Route.Metres:F0} m: round a block, along its first street again, and back in the opposite lane.
            Its {drive.Count} scans and drifting odometry go to the node over DDS (loopback, domain {domain}) at {LiveRun.Rate} times real time.

            Loops as they arrive on /radloc/loops, one shown for every {MetresBetweenRows} m. The first revisit is near {Town.SameWayFrom:F0} m.

               at m  back to m  way       |    x m    y m  yaw deg |  true x    y m  yaw deg | error m    deg
            """);
    }

    public void Show(LoopConstraint loop)
    {
        double at = drive.MetresAt(loop.Query.StampNs);
        Pose2 truth = drive.TruthOf(loop);
        PoseError error = PoseError.Between(truth, loop.Pose);
        if (at < _nextRowAt && error.IsWithin(metres: 1, degrees: 1)) return;

        _nextRowAt = at + MetresBetweenRows;
        string way = Math.Cos(truth.Yaw) switch { > 0.7 => "same", < -0.7 => "opposite", _ => "across" };
        Console.WriteLine($"{at,7:F0} {drive.MetresAt(loop.Match.StampNs),10:F0}  {way,-9} |" +
            $"{Cells(loop.Pose)} | {Cells(truth)} | {error.Metres,7:F2} {error.Degrees,6:F2}");
    }

    public static void Conclude(RunGraph graph, GroundTruth truth, int withdrawn, string reportPath)
    {
        var score = LoopScore.Of(graph.Loops, truth);
        if (withdrawn > 0) Console.WriteLine($"\n{withdrawn} loops were withdrawn on /radloc/loop_status. The report says why.");
        Console.WriteLine($"""

            Report:            {reportPath}
            Loops (simulated): {score.Loops.Count} found, {score.False} false, {100 * score.Closed:F0} % of revisits closed
            Error (simulated): {score.Accuracy.RteMetres:F2} m and {score.Accuracy.RreDegrees:F2} deg a loop, on average
            Drift (simulated): {graph.ErrorBefore(truth):F2} m before, {graph.ErrorAfter(truth):F2} m after closing the loops (RMS position error)
            """);
    }

    private static string Cells(Pose2 pose) => $"{pose.X,7:F2}{pose.Y,7:F2}{double.RadiansToDegrees(pose.Yaw),9:F2}";
}
