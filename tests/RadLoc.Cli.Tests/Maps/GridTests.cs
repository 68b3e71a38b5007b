using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Maps;

/// <summary>A street with a clear strip along each side, in which walls come and go.</summary>
[Parallelizable]
internal sealed class GridTests
{
    private const double From = 35, To = 65, Aside = 7;

    private static IEnumerable<int> Seeds => Enumerable.Range(1, LongRun.IsOn ? 6 : 1);

    [Test]
    public void One_visit_after_a_change_shows_it_and_traffic_leaves_no_trace([ValueSource(nameof(Seeds))] int seed)
    {
        using var folder = new TemporaryFolder();
        string path = folder.At("map.radloc");
        var street = new Scenario { Seed = seed, ToMetres = 100, Route = Town.Route(seed % 2 == 0 ? 15 : 9) };
        World town = World.Around(seed, street.Route)
            .Where(at => at.X < From - 20 || at.X > To + 20 || Math.Abs(at.Y) > Aside + 3);
        Material material = seed % 3 == 0 ? Material.Fence : Material.Facade;
        World WithWall(double y) => town.With(new World(
            Shape.Box(new Pose2((From + To) / 2, y, 0), (float)(To - From), 0.1f, material, 0, seed), []));
        List<int> occupied = [];
        Grid Visit(int day, World world)
        {
            using var drive = new SimulatedDrive(street with { Day = day, World = world });
            Driving.Record(path, drive.Radar.Options, drive.Readings());
            var grid = new Grid(path, drive);
            occupied.Add(grid.Occupied);
            Assert.That(grid.OccupiedOnTheRoad, Is.LessThanOrEqualTo(2), $"day {day}: a car would fill over fifty cells");
            return grid;
        }

        Grid before = Enumerable.Range(0, 4).Select(day => Visit(day, WithWall(-Aside))).ToList()[^1];
        Grid after = Visit(4, WithWall(Aside));

        double built = after.ShareOccupied(Aside), gone = after.ShareFree(-Aside);
        TestContext.Out.WriteLine(
            $"seed {seed}: new wall {built:P0} occupied, old wall {gone:P0} free; occupied cells {string.Join(' ', occupied)}");
        Assert.That(new[] { before.ShareOccupied(-Aside), before.ShareFree(Aside) }, Has.All.GreaterThanOrEqualTo(0.8));
        Assert.That(new[] { built, gone }, Has.All.GreaterThanOrEqualTo(0.8));
        Assert.That(occupied[3], Is.LessThanOrEqualTo(occupied[0]));
    }

    private sealed class Grid
    {
        private readonly RadarMap.Grid _window;
        private readonly Occupancy[] _cells;
        private readonly List<(Pose2 InMap, Pose2 InWorld)> _keyframes;

        /// <summary>Positions are given in the world, and found by way of the newest drive.</summary>
        public Grid(string path, SimulatedDrive newest)
        {
            using var map = MapFile.OpenToRead(path);
            List<(int Row, Pose2 Pose)> placed = [.. map.ReadPoses().Select((at, row) => (row, at.Pose))];
            var grid = new OccupancyGrid(_window = RadarMap.Grid.Around(placed, 0.25, RadarMap.LargestSide));
            placed.ForEach(at => grid.Add(map.Read(at.Row), at.Pose));
            _cells = grid.Finish().Cells;
            _keyframes = [.. placed.Zip(map.ReadKeyframes(), (at, keyframe) => (at.Pose, newest.TruthAt(keyframe.Id.StampNs)))
                .Skip(map.Sessions[^1].FirstRow)];
        }

        public int Occupied => _cells.Count(cell => cell == Occupancy.Occupied);

        /// <summary>Both lanes, from end to end of the drive.</summary>
        public int OccupiedOnTheRoad => Steps(0, 100).Sum(x => Steps(-1, 4).Count(y => At(x, y) == Occupancy.Occupied));

        public double ShareOccupied(double y) => Steps(From, To).Average(x => Across(x, y).Contains(Occupancy.Occupied) ? 1 : 0);

        public double ShareFree(double y) => Steps(From, To).Average(x => Across(x, y).All(at => at == Occupancy.Free) ? 1 : 0);

        private static IEnumerable<double> Steps(double from, double to) =>
            Enumerable.Range(0, (int)(4 * (to - from)) + 1).Select(i => from + i / 4.0);

        private IEnumerable<Occupancy> Across(double x, double y) => Steps(y - 0.25, y + 0.25).Select(at => At(x, at));

        private Occupancy At(double x, double y)
        {
            var point = new Pose2(x, y, 0);
            var near = _keyframes.MinBy(at => Math.Abs(at.InWorld.X - x));
            point = near.InMap * near.InWorld.To(point);
            return _cells[(int)((point.Y - _window.Bottom) * 4) * _window.Width + (int)((point.X - _window.Left) * 4)];
        }
    }
}
