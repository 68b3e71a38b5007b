using RadLoc.Ros.Nodes.Backend;
using RadLoc.Tests.Graph;

namespace RadLoc.Benchmarks.WholeRuns;

internal static class BackEnd
{
    private const int Loops = 20;

    public static IEnumerable<Row> Measure()
    {
        // The first is not timed, as its code is cold.
        double small =
            Enumerable.Range(0, 3).Select(_ => Solve(new CityDrive(10_000), new LiveTrajectory(), 10_000)).Skip(1).Min();
        var (drive, live) = (new CityDrive(101_000), new LiveTrajectory());
        int start = drive.StartOfLastRevisit(Loops);
        double large = Solve(drive, live, start);

        // From the first loop after new ground on. Any full solve that it falls back on counts.
        double update = Enumerable.Range(start, Loops).Average(at => Command.CpuSeconds(() => drive.Feed(live, at, at + 1)));
        yield return Row.Faster("A new loop among 100,000 simulated keyframes", 20, "a full solve", large, update);
        yield return Row.Within("A full solve of those", 15, "one of 10,000", small, large);
    }

    private static double Solve(CityDrive drive, LiveTrajectory live, int keyframes)
    {
        drive.Feed(live, 0, keyframes, follows: false);
        return Command.CpuSeconds(() => live.Follow(CityDrive.Session));
    }
}
