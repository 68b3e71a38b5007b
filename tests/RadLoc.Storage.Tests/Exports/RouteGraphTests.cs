using System.Globalization;
using System.Numerics;
using RadLoc.Graph;
using RadLoc.Storage.Exports;

namespace RadLoc.Storage.Tests.Exports;

/// <summary>
/// Whole drives on real radar odometry. The expected errors are those of the least-squares optimum without wrong loops.
/// </summary>
internal sealed class RouteGraphTests
{
    private static readonly (string Route, double IdealError)[] Routes =
        [("mulran-KAIST03", 2.14), ("mulran-DCC01", 4.46), ("oxford-10-12-32", 3.15), ("boreas-01-26", 2.35)];

    [Test]
    public void Route_is_optimised_to_near_its_ideal_error(
        [ValueSource(nameof(Routes))] (string Route, double IdealError) drive, [Values("ideal", "corrupt")] string loops)
    {
        PoseGraph graph = G2oFile.Read(RealData.At($"routes/{drive.Route}/{loops}.g2o")).Graph;

        double error = Error(drive.Route, GraphOptimizer.Solve(graph));

        TestContext.Out.WriteLine($"{drive.Route}, {loops}: {error:F2} m");
        Assert.That(error, Is.LessThan(1.05 * drive.IdealError));
    }

    [TestCase("MIT", 41.163)]
    [TestCase("city10000", 511.985)]
    public void Published_graph_ends_at_the_chi_square_of_g2o(string name, double chiSquare)
    {
        PoseGraph graph = G2oFile.Read(RealData.At($"graphs/{name}.g2o")).Graph;

        Pose2[] poses = GraphOptimizer.Solve(graph).Poses;

        Assert.That(graph.Odometry.Concat(graph.Loops).Sum(edge => edge.Misfit(poses)), Is.EqualTo(chiSquare).Within(0.01));
    }

    private static double Error(string route, GraphSolution solution)
    {
        double[][] truth = [.. File.ReadLines(RealData.At($"routes/{route}/vertices.tum")).Where(line => line[0] != '#')
            .Select(line => Array.ConvertAll(line.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture)))];
        var a = Centred(solution.Poses.Select(pose => new Complex(pose.X, pose.Y)));
        var b = Centred(truth.Select(row => new Complex(row[1], row[2])));
        var turn = a.Zip(b, (p, q) => q * Complex.Conjugate(p)).Aggregate((p, q) => p + q);
        return Math.Sqrt(a.Zip(b, (p, q) => Math.Pow((p * turn / turn.Magnitude - q).Magnitude, 2)).Average());
    }

    private static Complex[] Centred(IEnumerable<Complex> points)
    {
        Complex[] all = [.. points];
        Complex mean = all.Aggregate((p, q) => p + q) / all.Length;
        return Array.ConvertAll(all, point => point - mean);
    }
}
