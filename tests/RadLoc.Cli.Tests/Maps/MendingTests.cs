using RadLoc.Calibration;
using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Maps;
using static RadLoc.Cli.Tests.Maps.MapCommandTests;

namespace RadLoc.Cli.Tests.Maps;

/// <summary>Simulated drives that go wrong, and what a site's engineer does about them.</summary>
[Parallelizable]
internal sealed class MendingTests
{
    private static IEnumerable<int> Seeds => Enumerable.Range(1, LongRun.IsOn ? 11 : 1);

    [Test]
    public void Link_joins_parts_from_a_rough_pose_and_refuses_another_place([ValueSource(nameof(Seeds))] int seed)
    {
        using var folder = new TemporaryFolder();
        using SimulatedDrive street = new(new Scenario { Seed = seed, ToMetres = 90 }),
            again = new(new Scenario { Seed = seed, Day = 1, ToMetres = 25, World = street.World });
        using var map = MapFile.OpenCopy(TownMaps.Record(folder.At("m"), street, again));
        MapEdits.Withdraw(map, [.. map.ReadLoops()]);
        var (from, to, far) = (3, map.Sessions[1].FirstRow + 4, map.Sessions[0].Count - 1);
        Pose2 truth = street.TruthAt(map.KeyframeAt(from).Id.StampNs).To(again.TruthAt(map.KeyframeAt(to).Id.StampNs));
        Assert.That(map.ReadPoses()[to].Part, Is.EqualTo(2));

        Assert.That(
            () => MapEdits.Link(map, far, to, default), Throws.TypeOf<BadInputException>().With.Message.Contains("do not fit"));
        MapEdits.Link(map, to, from, (truth * new Pose2(3, -2, 0.3)).Inverse());
        map.Optimize();

        MapPose[] poses = map.ReadPoses();
        Pose2 error = truth.To(poses[from].Pose.To(poses[to].Pose));
        Assert.That((poses[to].Part, map.ReadStandingLoops().Count()), Is.EqualTo((1, 1)));
        Assert.That(error.Length + 30 * Math.Abs(error.Yaw), Is.LessThan(0.6), "metres, at 30 m from the link");
    }

    [Test]
    public void Twin_streets_that_were_separated_stay_apart_when_one_is_driven_again([ValueSource(nameof(Seeds))] int seed)
    {
        using var folder = new TemporaryFolder();
        Site twins = Twins.ExactCopies(seed);
        SimulatedDrive Day(int day, double metres) =>
            new(new Scenario { Seed = seed, Day = day, World = twins.World, Route = twins.Days[day % 2], ToMetres = metres });
        using SimulatedDrive street = Day(0, 130), twin = Day(1, 60), again = Day(2, 130);
        TownMaps.Record(folder.At("m"), street, twin);
        Succeed("map", "remove", folder.At("m"), "--pass", "0", "--out", folder.At("new"));

        using var map = MapFile.OpenToRead(TownMaps.Record(folder.At("new"), again));

        MapPose[] poses = map.ReadPoses();
        Assert.That(map.Sessions.Select(session => poses[session.FirstRow].Part), Is.EqualTo(new[] { 1, 2, 1 }));
        Assert.That(map.ReadLoops().Select(status => status.Loop.Match.Session), Has.None.EqualTo(map.Sessions[1].Id),
            "no loop into the twin was ever published");
    }

    [Test]
    public void Session_without_a_calibration_gets_one_from_its_own_scans([ValueSource(nameof(Seeds))] int seed)
    {
        var mount = new Pose2(1.5, 0.4, 0.2);
        using var drive =
            new SimulatedDrive(new Scenario { Seed = seed, ToMetres = 70, Radar = new SimulatedRadar { Mount = mount } });
        using MapFile source = MapFile.Temporary(drive.Radar.Options), map = MapFile.Temporary(new DetectorOptions());
        using (LoopDetector detector = source.CreateDetector(source.Options)) detector.Play(drive.Readings());
        map.Append(
            Enumerable.Range(0, source.Count).Select(row => source.Read(row) with { Mount = default, Calibration = null }), [],
            null);

        OldSessionCalibration.Apply(map);

        RadarCalibration fitted = map.Sessions[0].Calibration!;
        Assert.That(map.Read(5).Mount.Yaw, Is.EqualTo(mount.Yaw).Within(0.02));
        Assert.That(fitted.CouldBe(new RadarCalibration(mount, 0, 0)), "what a straight street cannot show is in the covariance");
    }

    [Test]
    public void Removing_a_sessions_fixes_takes_the_datum_with_them()
    {
        using var folder = new TemporaryFolder();
        string map = Repository.At("tests/RadLoc.Storage.Tests/Maps/format-2.radloc");

        string output = Succeed("map", "remove", map, "--fixes", "0-2", "--out", folder.At("new"));

        Assert.That(output, Does.Contain("and 5 fixes").And.Match(@"keyframes: +23").And.Not.Contain("datum"));
    }

    [Test]
    public void Run_says_that_a_drive_from_elsewhere_did_not_join_and_a_dry_run_adds_nothing()
    {
        using var folder = new TemporaryFolder();
        string map = TownMaps.Record(folder.At("m"), TownMaps.Elsewhere);
        byte[] before = File.ReadAllBytes(map);
        Succeed("simulate", "--format", "recipe", "--seed", "7", "--to", "15", "--out", folder.At("drive"));

        Radloc.Outcome outcome = Radloc.Run("run", folder.At("drive"), "--map", map, "--dry-run", "--out", folder.At("out"));

        Assert.That(outcome.Output, Does.Contain("Map: the drive did not join the map. The map moved by 0.00 m"));
        Assert.That(File.ReadAllText(folder.At("out/summary.json")), Does.Contain("Session 1 shares no place"));
        Assert.That(File.ReadAllBytes(map).SequenceEqual(before));
    }
}
