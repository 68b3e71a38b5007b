using RadLoc.Benchmarks.Inputs;

namespace RadLoc.Benchmarks.WholeRuns;

/// <summary>The whole <c>radloc run</c> command, start-up and report included, against only decoding its input.</summary>
internal static class Throughput
{
    private const int Scans = 2000;

    public static IEnumerable<Row> Measure(string radloc)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("radloc-benchmark-");
        try
        {
            string route = RealScans.PathOf("routes/mulran-KAIST03"), drive = Path.Combine(folder.FullName, "drive");
            string truth = Path.Combine(folder.FullName, "truth.tum");
            File.WriteAllLines(
                truth, File.ReadLines(Path.Combine(route, "truth.tum")).Where(line => !line.StartsWith('#')).Take(Scans));
            Command.Run(
                radloc, "simulate", "--sensor", "oxford", "--route", truth,
                "--odometry", Path.Combine(route, "odometry.tum"), "--out", drive);

            int scans = 0;
            double Fastest(Action action) => Enumerable.Range(0, 2).Min(_ => Command.Seconds(action));
            double decoding = Fastest(() => scans = RealScans.Read(drive, "oxford").Count());
            Row Run(string motion, params string[] arguments) => Row.Within(
                $"`radloc run`, {scans:N0} simulated Oxford-size PNGs, two cores, {motion}",
                1.3,
                "decoding them on one",
                decoding,
                Fastest(() => Command.Run(
                    radloc, ["run", drive, "--out", Path.Combine(folder.FullName, "out"), "-p", "threads:=2", .. arguments])));
            return [Run("given odometry", "--odometry", Path.Combine(drive, "odometry.tum")), Run("built-in odometry")];
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
