using RadLoc.Cli.Tests.Maps;
using RadLoc.Evaluation.Simulation;
using RadLoc.Gnss;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>A drive without fixes, in a map that was made with RTK.</summary>
[Parallelizable(ParallelScope.Children)]
internal sealed class EarthTests
{
    private TemporaryFolder _folder;
    private SimulatedDrive _again;

    [OneTimeSetUp]
    public void MapAStreet()
    {
        _folder = new TemporaryFolder();
        using var drive = new SimulatedDrive(new Scenario { ToMetres = 130 });
        _again = new SimulatedDrive(drive.Scenario with { Day = 1, FromMetres = 30, ToMetres = 100 });
        List<GnssFix> rtk = drive.Fixes(1).ConvertAll(fix =>
        {
            var (latitude, longitude) = Driving.World.OnEarth(drive.TruthAt(fix.StampNs));
            return new GnssFix(fix.StampNs, latitude, longitude, 0.02);
        });
        Driving.Record(_folder.At("rtk.radloc"), drive.Radar.Options, drive.Readings(rtk));
    }

    [OneTimeTearDown]
    public void Delete()
    {
        _again.Dispose();
        _folder.Dispose();
    }

    [TestCase(true, false)]
    [TestCase(false, true)]
    public void Tf_and_the_fix_put_the_vehicle_on_the_earth(bool localize, bool zDown)
    {
        string map = _folder.At($"{localize}.radloc");
        File.Copy(_folder.At("rtk.radloc"), map);
        using var bench = new Bench();
        var fixes = bench.Collect<NavSatFix>("/radloc/fix", new Qos(100));
        var transforms = bench.Collect<TfMessage>("/tf", new Qos(100));
        bench.StartNode($"-p sensor:=radiate -p map:={map} -p localize:={localize} -p z_down:={zDown}");
        using Bench.Running? backend = localize ? null : BackendTests.Start(bench);
        OdometryReading? last = null;

        bench.Play(_again.Readings().Select(reading => reading is OdometryReading pose
            ? last = pose with { Pose = Pose3.From(zDown ? pose.Pose.Planar.Mirrored() : pose.Pose.Planar) }
            : reading));

        bench.WaitFor("scans", "processed", _again.Count);
        Pose3 truth = EarthFrame.PoseOf(Driving.World).Then(Pose3.From(_again.TruthAt(last!.StampNs), upsideDown: zDown));
        Eventually.True(
            () => (Newest("earth"), Newest("map")) is ({ } earth, { } inMap)
                && truth.Inverse().Then(earth.Then(inMap).Then(last.Pose)) is
                { Planar: { Length: < 0.5, Yaw: > -0.02 and < 0.02 }, IsUpsideDown: false },
            () => bench.Log);
        if (!localize) return;
        Assert.That(
            fixes.Select(fix => new Geodetic(fix.Latitude, fix.Longitude)
                .MetresTo(Driving.World.OnEarth(_again.TruthAt(fix.Header.StampNs)))).ToList(),
            Has.Count.GreaterThan(10).And.All.LessThan(0.2));

        Pose3? Newest(string parent) => transforms.SelectMany(message => message.Transforms)
            .LastOrDefault(link => link.Header.FrameId == parent)?.Transform.ToPose3();
    }

    [Test]
    public void Replay_that_loops_is_localised_again_and_no_clock_is_blamed()
    {
        using var bench = new Bench();
        var poses = bench.Collect<PoseWithCovarianceStamped>("/radloc/pose", new Qos(100));
        bench.StartNode($"-p sensor:=radiate -p map:={_folder.At("rtk.radloc")} -p localize:=true");

        bench.Play(_again.Readings().Concat(_again.Readings()));

        bench.WaitFor("scans", "processed", 2 * _again.Count);
        Assert.That(poses.CountBy(pose => pose.Header.StampNs / 100_000_000).Count(stamp => stamp.Value == 2), Is.GreaterThan(5));
        Assert.That(bench.Log, Does.Not.Contain("their clock").And.Not.Contain("another clock"));
    }
}
