using System.Globalization;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Graph;
using RadLoc.Storage.Exports;
using RadLoc.Tests.Graph;

namespace RadLoc.Benchmarks.WholeRuns;

/// <summary>The optimiser and the <c>g2o</c> command, each to convergence. Start-up and reading do not count.</summary>
internal static class BesideG2o
{
    private const int Repeats = 3;

    public static IEnumerable<Row> Measure()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("radloc-benchmark-");
        try
        {
            string Simulated(int poses)
            {
                var drive = new CityDrive(poses);
                string path = Path.Combine(folder.FullName, $"{poses}.g2o");
                using StreamWriter text = File.CreateText(path);
                new G2oFile([.. Enumerable.Range(0, poses).Select(id => (ulong)id)], drive.With(drive.Loops)).Write(text);
                return path;
            }
            string statistics = Path.Combine(folder.FullName, "statistics.txt");
            return [
                Compare("`city10000.g2o`", RealScans.PathOf("graphs/city10000.g2o"), statistics),
                Compare("10,000 simulated keyframes", Simulated(10_000), statistics),
                Compare("100,000 simulated keyframes", Simulated(100_000), statistics)];
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static Row Compare(string name, string path, string statistics)
    {
        double G2o(params string[] options) => Enumerable.Range(0, Repeats).Min(_ =>
        {
            double before = ChildrenCpuSeconds();
            Command.Run("g2o", [.. options, "-solver", "gn_var", path]);
            return ChildrenCpuSeconds() - before;
        });
        string[] solving = ["-guess", "-i", "-1", "-ig", "15", "-gain", "1e-5"];
        double theirs = G2o(solving) - G2o("-i", "0");
        Command.Run("g2o", [.. solving, "-solver", "gn_var", "-stats", statistics, path]);
        double optimum = File.ReadLines(statistics)
            .Select(line => double.Parse(line.Split("chi2= ")[1].Split('\t')[0], CultureInfo.InvariantCulture))
            .Last(chiSquare => chiSquare > 0);

        PoseGraph graph = G2oFile.Read(path).Graph;
        Pose2[] poses = [];
        double ours = Enumerable.Range(0, Repeats).Min(_ => Command.CpuSeconds(() => poses = GraphOptimizer.Solve(graph).Poses));
        double reached = graph.Odometry.Concat(graph.Loops).Sum(edge => edge.Misfit(poses));
        Row row = Row.Within($"A solve of {name}", 1, "g2o's", theirs, ours);
        return row with
        {
            Measured = $"{row.Measured}; chi-square {reached:N0} against {optimum:N0}",
            IsMet = row.IsMet && reached <= 1.001 * optimum,
        };
    }

    /// <summary>Fields 16 and 17 of proc_pid_stat(5), in hundredths of a second.</summary>
    private static double ChildrenCpuSeconds() =>
        File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ')[13..15]
            .Sum(ticks => long.Parse(ticks, CultureInfo.InvariantCulture)) / 100.0;
}
