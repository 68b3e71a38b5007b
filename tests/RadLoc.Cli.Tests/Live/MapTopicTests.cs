using System.Runtime.InteropServices;
using RadLoc.Cli.Tests.Maps;
using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage;

namespace RadLoc.Cli.Tests.Live;

[Parallelizable(ParallelScope.Children)]
internal sealed class MapTopicTests
{
    [Test]
    public void Grid_and_cloud_show_the_same_cells_and_a_free_road_with_z_up([Values] bool zDown)
    {
        using var folder = new TemporaryFolder();
        string path = TownMaps.Record(folder.At("street.radloc"), TownMaps.Street);
        using var bench = new Bench();
        bench.StartNode($"-p sensor:=radiate -p map:={path} -p z_down:={zDown}");

        var links = bench.Collect<TfMessage>("/tf_static", Qos.Latched(1));
        var grids = bench.Collect<OccupancyGridMessage>("/radloc/map", Qos.Latched(1));
        var clouds = bench.Collect<PointCloudMessage>("/radloc/cloud", Qos.Latched(1));
        Eventually.True(() => !grids.IsEmpty && !clouds.IsEmpty, () => bench.Log);

        var (header, info, cells) = grids.First();
        sbyte At(double x, double y) => cells[(int)((y - info.Origin.Position.Y) / info.Resolution) * info.Width
            + (int)((x - info.Origin.Position.X) / info.Resolution)];
        float[][] points = [.. MemoryMarshal.Cast<byte, float>(clouds.First().Data.Span).ToArray().Chunk(4)];
        Assert.That(header.FrameId, Is.EqualTo(zDown ? "map_z_up" : "map"));
        if (zDown) Eventually.True(() => links.LastOrDefault()?.Transforms[0].Transform.ToPose3().IsUpsideDown == true);
        Assert.That(points, Has.Length.GreaterThan(500).And.Length.EqualTo(cells.Count(cell => cell == 100)));
        Assert.That(points.Select(point => At(point[0], point[1])), Has.All.EqualTo(100));
        Assert.That(Enumerable.Range(10, 80).Select(x => At(x, 0)), Has.All.Zero);
    }

    [Test]
    public void Grid_shows_only_the_deck_that_the_vehicle_is_on()
    {
        using var bench = new Bench();
        bench.StartNode("-p sensor:=radiate -p exclusion_distance:=1000");
        long startNs = Roundabout.Small.Drive.StampOf(0);

        // A spiral ramp that climbs 4 m a lap, so that the last half lap lies over the first.
        bench.Play(Roundabout.Small.Readings.Select(reading => reading is Storage.Recordings.OdometryReading pose
            ? pose with { Pose = pose.Pose with { Z = 4 * (pose.StampNs - startNs) / 7.5e9 } }
            : reading));
        bench.WaitFor("scans", "processed", Roundabout.Small.Drive.Count);
        var grids = bench.Collect<OccupancyGridMessage>("/radloc/map", Qos.Latched(1));

        using var flat = new Bench();
        flat.StartNode("-p sensor:=radiate -p exclusion_distance:=1000");
        flat.Play(Roundabout.Small.Readings);
        flat.WaitFor("scans", "processed", Roundabout.Small.Drive.Count);
        var whole = flat.Collect<OccupancyGridMessage>("/radloc/map", Qos.Latched(1));
        Eventually.True(() => !grids.IsEmpty && !whole.IsEmpty, () => bench.Log);
        Assert.That(
            grids.First().Data.Count(cell => cell >= 0), Is.InRange(1000, whole.First().Data.Count(cell => cell >= 0) - 1000));
    }

    [TestCase(false, false)]
    [TestCase(true, false)]
    [TestCase(true, true)]
    public void Initial_pose_finds_a_vehicle_that_is_parked_in_a_yard(bool zDown, bool atBoot)
    {
        using DriveSeries yard = DriveCatalogue.Open("same-aisle", seed: 2);
        using var map = new KnownMap(new SimulatedDrive(yard.Days[0].Scenario with { ToMetres = 90 }));
        var parked = new Pose2(60, 2, 0.6);
        Pose2 AsGiven(Pose2 pose) => zDown ? pose.Mirrored() : pose;
        Pose2 hint = AsGiven(parked * new Pose2(1, 1, 0.1));
        PoseWithCovarianceStamped Hint(string frame) =>
            new(Header.At(0, frame), PoseWithCovariance.From(Pose3.From(hint), default));
        using var bench = new Bench();
        var poses = bench.Collect<PoseWithCovarianceStamped>("/radloc/pose", new Qos(100));
        bench.StartNode($"-p sensor:=radiate -p map:={map.Path} -p localize:=true -p z_down:={zDown}"
            + (atBoot ? $" -p initial_pose:=[{hint.X},{hint.Y},{hint.Yaw}]" : ""));

        if (!atBoot)
        {
            bench.Send("/initialpose", Hint("odom"));
            bench.WaitForLog("not 'map'");
            bench.Send("/initialpose", Hint("map"));
            bench.WaitForLog("Seeking the vehicle");
        }
        bench.Play(yard.Days[1].Parked(parked, scans: 4), rate: 2);

        Eventually.True(() => !poses.IsEmpty, () => bench.Log);
        Assert.That(poses.First().Pose.Pose.ToPose3().Planar.To(AsGiven(map.InMap(parked))).Length, Is.LessThan(0.3));
    }

    [Test]
    public void Late_back_end_has_the_poses_of_a_map_that_was_pruned_and_has_fixes()
    {
        using var folder = new TemporaryFolder();
        string path = folder.At("map.radloc");
        var street = new Scenario { ToMetres = 130 };
        using SimulatedDrive first = new(street), second = new(street with { Day = 1, FromMetres = 30, ToMetres = 100 });
        Driving.Record(path, first.Radar.Options, first.Readings(first.Fixes(1).ConvertAll(fix => fix with { Sigma = 1 })));
        using var bench = new Bench();
        using (bench.StartNode($"-p sensor:=radiate -p map:={path} -p keep_visits:=1"))
        {
            var fixes = bench.Connect<NavSatFix>("/fix");
            var tied = bench.Collect<KeyframeFixMessage>("/radloc/fixes", Qos.Latched(100));
            bench.Play(second.Readings().Select(reading =>
            {
                if (reading is Storage.Recordings.ScanReading { Scan.StampNs: var stampNs })
                    foreach (GnssFix fix in second.Fixes(1).Where(fix => stampNs - fix.StampNs is >= 0 and < Driving.Second / 4))
                        fixes.Publish(NavSatFix.From(fix));
                return reading;
            }), rate: 5);
            Eventually.True(() => tied.Any(fix => fix.Keyframe.ToId().StampNs >= second.StampOf(0)), () => bench.Log);
            bench.WaitFor("scans", "processed", second.Count);
        }
        using var map = SiteMap.OpenToRead(path);
        var expected = map.Optimize().ToDictionary(at => at.Key.StampNs, at => at.Value);
        Assert.That(expected, Has.Count.LessThan(first.Count + 5));

        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Latched(1));
        bench.StartNode($"-p sensor:=radiate -p map:={path}");
        bench.Start("backend");

        Eventually.True(
            () => paths.LastOrDefault()?.Poses is { } poses && poses.Length == expected.Count
                && poses.All(at => at.Pose.ToPose3().Planar.To(expected[at.Header.StampNs]).Length < 0.01),
            () => $"{paths.LastOrDefault()?.Poses.Length} poses of {expected.Count}\n{bench.Log}");
    }
}
