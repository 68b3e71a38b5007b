using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Graph;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Ros.Fleet;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Fleet;

/// <summary>Eight simulated drives on a ring road, rendered once, and a folder for each test.</summary>
internal abstract class FleetFixture
{
    /// <summary>The third robot has a radar of another resolution and range.</summary>
    private static readonly Lazy<DriveSeries> Drives = new(() => FleetDrives.OnRing(
        8, seed: 7, radarOf: (robot, usual) => robot == 2 ? usual with { Bins = 840, MetresPerBin = 0.15 } : usual));

    private static readonly Lazy<IReadOnlyList<Place>[]> Rendered = new(() => Described.Places(Ring));

    /// <summary>A seed decides, among other things, which of two robots verifies their loops.</summary>
    public static IEnumerable<int> Seeds => LongRun.IsOn ? Enumerable.Range(1, 12) : [1, 3];

    protected static DriveSeries Ring => Drives.Value;

    protected static IReadOnlyList<Place>[] Places => Rendered.Value;

    /// <summary>Its last 50 m are the first of <see cref="Second"/>.</summary>
    protected static Place[] First => [.. Places[2].TakeLast(40)];

    protected static Place[] Second => [.. Places[3].Take(40)];

    /// <summary>It has no place in common with those two.</summary>
    protected static Place[] Elsewhere => [.. Places[6].Take(40)];

    protected TemporaryFolder Folder { get; private set; } = null!;

    [SetUp]
    public void OpenFolder() => Folder = new TemporaryFolder();

    [TearDown]
    public void CloseFolder() => Folder.Dispose();

    protected static FleetMessage Decode(byte[] message) => Wire.Decode(message);

    protected static IEnumerable<LoopConstraint> False(IEnumerable<LoopConstraint> loops) =>
        loops.Where(loop => !PoseError.Between(Ring.TruthOf(loop), loop.Pose).IsWithin(metres: 1, degrees: 2));

    /// <summary>Returns the loops that stand.</summary>
    protected static List<LoopConstraint> AssertOneGraph(SimulatedFleet fleet)
    {
        Assert.That(fleet.Settle(), "The robots did not come to agree.");
        List<MapFile> maps = [.. fleet.Robots.Where(robot => robot.IsOn).Select(robot => robot.Map)];
        SolvedGraph first = maps[0].Solve();
        foreach (MapFile map in maps.Skip(1))
        {
            SolvedGraph solved = map.Solve();
            Assert.That(map.ReadLoops().ToHashSet().SetEquals(maps[0].ReadLoops()), $"{map.Name} has other loops.");
            Assert.That(solved.Keyframes.SequenceEqual(first.Keyframes), $"{map.Name} has other keyframes.");
            Assert.That(solved.Poses.Zip(first.Poses, (a, b) => a.To(b).Length), Has.All.LessThan(1e-6), "Its frame differs.");
        }
        return [.. first.Loops];
    }

    /// <summary>What one robot makes of the places by itself.</summary>
    protected string MapOf(string name, IEnumerable<Place> places)
    {
        using var map = MapFile.OpenToWrite(Folder.At(name), new DetectorOptions());
        using var finder = new LoopFinder(new DetectorOptions(), map);
        foreach (Place place in SimulatedFleet.AsSession(places, Guid.NewGuid())) finder.Add(place);
        map.Optimize();
        return Folder.At(name);
    }
}
