using RadLoc.Cli.Tests.Fleet;
using RadLoc.Evaluation.Simulation;
using RadLoc.Places;
using RadLoc.Storage.Maps;

namespace RadLoc.Benchmarks.WholeRuns;

/// <summary>
/// What a fleet costs each of its robots, without the middleware. The fleets are the first robots of one ring of 32, which all
/// drive at once and make four keyframes a second.
/// </summary>
internal static class FleetScaling
{
    private static readonly int[] Sizes = [2, 4, 8, 16, 32];

    public static IEnumerable<Row> Measure()
    {
        using DriveSeries drives = FleetDrives.OnRing(Sizes[^1], seed: 1, metres: 320);
        IReadOnlyList<Place>[] places = Described.Places(drives);

        // The first run warms the code up.
        Run(drives, places[..3]);
        return [.. Sizes.Select(robots => Run(drives, places[..robots]))];
    }

    private static Row Run(DriveSeries drives, IReadOnlyList<Place>[] places)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("radloc-fleet");
        try
        {
            using var fleet = new SimulatedFleet(folder.FullName);
            foreach (IReadOnlyList<Place> own in places) fleet.Add(own);
            TimeSpan before = Environment.CpuUsage.TotalTime;
            bool agree = fleet.Settle();
            double cpu = (Environment.CpuUsage.TotalTime - before).TotalSeconds, driven = places.Sum(own => own.Count) / 4.0;

            var solved = fleet.Robots[0].Map.Solve();
            int wrong = solved.Loops.Count(loop => loop.Pose.To(drives.TruthOf(loop)).Length > 3);
            int parts = solved.Solution.Origins.Distinct().Count();
            return new Row(
                $"A robot among {places.Length} simulated ones",
                "one frame, no false loop",
                $"{100 * cpu / driven:F1} % of a core, "
                    + $"sends {fleet.Robots.Sum(robot => robot.BytesSent) / driven / 1e3:F1} kB/s, "
                    + $"receives {fleet.Robots.Sum(robot => robot.BytesReceived) / driven / 1e3:F0} kB/s; "
                    + $"{parts} frame(s), {wrong} false of {solved.Loops.Count}",
                agree && parts == 1 && wrong == 0);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
