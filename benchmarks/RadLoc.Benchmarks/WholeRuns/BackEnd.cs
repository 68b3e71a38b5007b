using RadLoc.Graph;
using RadLoc.Tests.Graph;

namespace RadLoc.Benchmarks.WholeRuns;

internal static class BackEnd
{
    public static IEnumerable<Row> Measure()
    {
        static double Solve(int keyframes)
        {
            var drive = new CityDrive(keyframes);
            PoseGraph graph = drive.With(drive.Loops);
            return Enumerable.Range(0, 3)
                .Min(_ => Command.Seconds(() => GraphOptimizer.Solve(graph, neighboursShareErrors: true)));
        }

        // The large one goes first, so that the small one is not timed on cold code.
        double large = Solve(100_000);
        yield return Row.Within("A full solve of 100,000 simulated keyframes", 15, "one of 10,000", Solve(10_000), large);
    }
}
