using RadLoc.Cli.Tests.Maps;
using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

[Parallelizable(ParallelScope.Children)]
internal sealed class LocalizationTests
{
    [Test]
    public void Node_finds_itself_on_the_mapped_street_and_is_lost_beyond_it([Values] bool zDown)
    {
        using var folder = new TemporaryFolder();
        string path = TownMaps.Record(folder.At("street.radloc"), TownMaps.Street);
        byte[] before = File.ReadAllBytes(path);
        Keyframe first;
        using (var map = MapFile.OpenToRead(path)) first = map.ReadKeyframes().First();
        var drive = new SimulatedDrive(
            new Scenario { Day = 1, FromMetres = Town.SameWayFrom + 40, ToMetres = Town.SameWayFrom + 180 });
        Pose2 AsGiven(Pose2 pose) => zDown ? pose.Mirrored() : pose;

        using var bench = new Bench();
        var poses = bench.Collect<PoseWithCovarianceStamped>("/radloc/pose", new Qos(100));
        var states = bench.Collect<BoolMessage>("/radloc/localized", Qos.Latched(100));
        var transforms = bench.Collect<TfMessage>("/tf", new Qos(100));
        using (bench.StartNode($"-p sensor:=radiate -p map:={path} -p localize:=true -p z_down:={zDown}"))
        {
            bench.Play(drive.Read(new Settings()).Select(reading =>
            {
                // The transform goes by the clock, so the drive waits for it.
                if (!poses.IsEmpty) Eventually.True(() => !transforms.IsEmpty);
                return reading is OdometryReading odometry
                    ? odometry with { Pose = Pose3.From(AsGiven(odometry.Pose.Planar)) }
                    : reading;
            }), rate: 5);
            bench.WaitFor("scans", "processed", drive.Count);
        }

        Assert.That(poses, Has.Count.GreaterThan(15));
        Assert.That(
            poses.Select(pose => pose.Pose.Pose.ToPose3()
                .Planar.To(AsGiven(TownMaps.TruthInMap(first, drive, pose.Header.StampNs))).Length),
            Has.All.LessThan(1.5));
        Assert.That(drive.Truth.First().Pose.To(drive.TruthAt(poses.First().Header.StampNs)).Length, Is.LessThan(20));
        Assert.That(poses.Select(pose => (pose.Header.FrameId, pose.Pose.PlanarCovariance.IsPositiveDefinite)),
            Has.All.EqualTo(("map", true)));
        bool[] told = [.. states.Select(state => state.Data)];
        Assert.That(told.Where((state, i) => i == 0 || state != told[i - 1]), Is.EqualTo(new[] { false, true, false }));

        OdometrySample sample = drive.Odometry.MinBy(odometry => Math.Abs(odometry.StampNs - poses.First().Header.StampNs));
        Pose2 byTransform = transforms.First().Transforms[0].Transform.ToPose3().Planar * AsGiven(sample.Pose);
        Assert.That(byTransform.To(AsGiven(TownMaps.TruthInMap(first, drive, sample.StampNs))).Length, Is.LessThan(1.5));
        Assert.That(File.ReadAllBytes(path), Is.EqualTo(before));
    }
}
