using RadLoc.Benchmarks.Inputs;
using RadLoc.Evaluation.Simulation;
using RadLoc.Storage;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Benchmarks.WholeRuns;

/// <summary>Short drives on one simulated street, an hour apart, into a map that keeps all and is then optimised.</summary>
internal static class ManyVisits
{
    private const int ScansAVisit = 20;
    private const long HourNs = 3600_000_000_000;

    public static IEnumerable<Row> Measure()
    {
        using var drive = new SimulatedDrive(new Scenario { ToMetres = 200 });
        List<PolarScan> scans = [.. drive.Read(new Settings()).OfType<ScanReading>()
            .Select(reading => RealScans.Restamped(reading.Scan, reading.Scan.StampNs, reading.Scan.Power.ToArray()))];

        // The first is not timed, as its code is cold.
        double few = new[] { Visit(drive, scans, 20), Visit(drive, scans, 20) }[^1];
        yield return Row.Within("200 visits to one simulated street, all kept", 15, "20", few, Visit(drive, scans, 200));
    }

    private static double Visit(SimulatedDrive drive, List<PolarScan> scans, int visits)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("radloc-benchmark-");
        try
        {
            using var map = SiteMap.OpenToWrite(Path.Combine(folder.FullName, "map.radloc"), drive.Radar.Options);
            using LoopDetector detector = map.CreateDetector();
            int placed = 0;
            double seconds = Command.CpuSeconds(() =>
            {
                for (int visit = 0; visit < visits; visit++)
                {
                    foreach (PolarScan scan in scans.Skip(visit * 7 % (scans.Count - ScansAVisit)).Take(ScansAVisit))
                    {
                        detector.Add(new OdometrySample(scan.StampNs + visit * HourNs, drive.TruthAt(scan.StampNs)));
                        detector.Add(RealScans.Restamped(scan, scan.StampNs + visit * HourNs, scan.Power));
                    }
                }
                detector.Flush();
                placed = map.Optimize().Keys.DistinctBy(id => id.Session).Count();
            });
            return placed >= 0.9 * visits
                ? seconds
                : throw new InvalidOperationException($"Only {placed} of {visits} visits joined the map.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
