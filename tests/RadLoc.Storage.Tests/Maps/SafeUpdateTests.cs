using RadLoc.Gnss;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using static RadLoc.Storage.Tests.Maps.SamplePlaces;
using static RadLoc.Storage.Tests.Maps.Streets;

namespace RadLoc.Storage.Tests.Maps;

internal sealed class SafeUpdateTests
{
    private static readonly DetectorOptions Options = new();

    [Test]
    public void Longer_drive_from_elsewhere_leaves_the_site_its_frame()
    {
        using var folder = new TemporaryFolder();
        using (var site = MapFile.OpenToWrite(folder.At("m"), Options)) site.Drive(0, Along(10));
        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            Func<MapUpdate?> update = MapUpdate.Watch(writer);
            writer.Drive(1, Along(30));
            writer.Optimize();
            Assert.That(update()!.Describe(), Does.StartWith("the drive did not join the map. The map moved by 0.00 m"));
        }

        using var map = MapFile.OpenToRead(folder.At("m"));
        Assert.That(
            map.ReadPosesInMap()!.Select(pose => pose is not null), Is.EqualTo(Enumerable.Range(0, 40).Select(row => row < 10)));
    }

    [Test]
    public void Joining_an_older_false_start_does_not_move_the_map()
    {
        using var folder = new TemporaryFolder();
        using (var site = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            site.Drive(0, Along(10, new Pose2(500, 0, 1)));
            site.Drive(1, Along(30));
        }
        using var map = MapFile.OpenToWrite(folder.At("m"), Options);
        Func<MapUpdate?> watch = MapUpdate.Watch(map);

        map.Drive(2, Along(20));
        map.Tie((0, 0), (2, 0), 10);
        map.Tie((1, 0), (2, 10), 10);
        map.Optimize();

        Assert.That((watch()!.Joined, watch()!.MovedMostM), Is.EqualTo((20, 0)));
        Assert.That(map.ReadPoses()[0].Pose.To(new Pose2(-20, 0, 0)).Length, Is.LessThan(1e-3));
    }

    [Test]
    public void Update_says_how_far_a_drive_stretched_the_map()
    {
        using var folder = new TemporaryFolder();
        using (var site = MapFile.OpenToWrite(folder.At("m"), Options)) site.Drive(0, Along(40));
        using var map = MapFile.OpenToWrite(folder.At("m"), Options);
        Func<MapUpdate?> watch = MapUpdate.Watch(map);

        map.Drive(1, Along(40).Select(pose => pose with { X = 1.02 * pose.X }));
        map.Tie((0, 0), (1, 0), 40);
        map.Optimize();

        double most = map.ReadPoses().Zip(Along(40), (now, before) => now.Pose.To(before).Length).Max();
        Assert.That(watch()!.MovedMostM, Is.EqualTo(most).Within(1e-3).And.InRange(0.05, 0.8), "half of 2 % of 78 m, at most");
    }

    [Test]
    public void Dry_run_changes_no_file([Values] bool exists)
    {
        using var folder = new TemporaryFolder();
        if (exists) File.Copy(Repository.At("tests/RadLoc.Storage.Tests/Maps/format-2.radloc"), folder.At("m"));
        byte[][] Files() => Array.ConvertAll(Directory.GetFiles(folder.Root), File.ReadAllBytes);
        byte[][] before = Files();

        using (var map = MapFile.Open(
            new Settings { Map = new MapOptions { Path = folder.At("m"), KeepVisits = 1 } }, dryRun: true))
        {
            map.Drive(0, Along(10));
            Assert.That(map.Optimize().Keyframes.Count(keyframe => keyframe.Id.Session == Session(0)), Is.EqualTo(10));
        }

        Assert.That(Files(), Is.EqualTo(before));
    }

    [Test]
    public void Reader_keeps_its_whole_map_while_a_writer_prunes()
    {
        using var folder = new TemporaryFolder();
        using (var site = MapFile.OpenToWrite(folder.At("m"), Options)) site.Drive(0, Along(20));
        using var reader = MapFile.OpenToRead(folder.At("m"));

        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            writer.Drive(1, Along(20));
            writer.Tie((0, 0), (1, 0), 20);
            Assert.That(new MapPruner(writer, 1).Prune(), Is.EqualTo(20));
        }

        Assert.That(Enumerable.Range(0, 20).Select(row => reader.Read(row).Keyframe.Id.Session), Has.All.EqualTo(Session(0)));
    }

    [Test]
    public void Merge_keeps_every_scan_in_either_order([Values] bool restoredFirst, [Values(0, 12)] int withoutScans)
    {
        using MapFile full = MapFile.Temporary(Options), restored = MapFile.Temporary(Options);
        using var merged = MapFile.Temporary(Options);
        Drive(full, 0, 20);
        restored.Append(
            Enumerable.Range(0, 8 + withoutScans).Select(i => i < 8 ? At(0, i) : At(0, i) with { Rings = [], Peaks = [] }), [],
            null);
        MapRemoval.Forget(full, id => id.Index is 3 or 4);

        _ = new MapMerger(merged, restoredFirst ? [restored, full] : [full, restored]).Merge().ToList();

        Assert.That(Enumerable.Range(0, 20).Select(row => merged.Read(row).Peaks),
            Is.EqualTo(Enumerable.Range(0, 20).Select(i => At(0, i).Peaks)));
        Assert.That(merged.ReadPoses().Select(at => at.Pose.X), Is.EqualTo(Along(20).Select(pose => pose.X)).Within(1e-6));
    }

    [TestCase(300, 1)]
    [TestCase(20_000, 1)]
    [TestCase(90_000, 2)]
    public void Parts_with_datums_share_a_frame_where_one_plane_holds_both(double metres, int frames)
    {
        using var map = MapFile.Temporary(Options);
        var first = new Datum(new Geodetic(55.9, -3.3), new Pose2(0, 0, 0.7));
        var second = new Datum(first.Origin.FromPlane(new Pose2(metres, 0, 0)), new Pose2(5, 5, -2));
        map.Drive(0, Along(40));
        map.Drive(1, Along(30));
        map.Locate(0, first);
        map.Locate(1, second);
        map.Optimize();

        var (poses, datums) = map.ReadLayout();

        Assert.That((MapPart.Of(poses).Count, poses[^1].Part), Is.EqualTo((frames, 2)));
        Assert.That(
            poses[40..].Zip(Along(30), (at, own) => datums[at.Frame].OnEarth(at.Pose).MetresTo(second.OnEarth(own))),
            Has.All.LessThan(0.02));
    }
}
