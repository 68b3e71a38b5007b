using RadLoc.Places;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using static RadLoc.Storage.Tests.Maps.SamplePlaces;

namespace RadLoc.Storage.Tests.Maps;

internal sealed class MapFileTests
{
    private static readonly DetectorOptions Options = new();

    [Test]
    public void Reopened_map_gives_back_exactly_what_was_added()
    {
        using var folder = new TemporaryFolder();
        string path = folder.At("my maps/café; #1?.radloc");
        using (var first = MapFile.OpenToWrite(path, Options)) Drive(first, 0, 3);
        using (var second = MapFile.OpenToWrite(path, Options with { KeyframeDistance = 3 })) Drive(second, 1, 2, beside: 0);

        using var map = MapFile.OpenToRead(path);

        Place[] added = [At(0, 0), At(0, 1), At(0, 2), At(1, 0), At(1, 1)];
        Assert.That(Enumerable.Range(0, 5).Select(map.Read).Select(Contents), Is.EqualTo(added.Select(Contents)));
        Assert.That(map.ReadKeys().Select(k => new object[] { k.Keyframe, k.Bands, k.Signature }),
            Is.EqualTo(added.Select(p => Contents(p)[..3])));
        Assert.That(map.ReadRings(3), Is.EqualTo(added[3].Rings));
        Assert.That(map.ReadStandingLoops(), Is.EqualTo(new[] { Loop(Id(0, 0), Id(1, 0)), Loop(Id(0, 1), Id(1, 1)) }));
        Assert.That(
            map.Sessions.Select(s => (s.Id, s.FirstRow, s.Count)), Is.EqualTo(new[] { (Session(0), 0, 3), (Session(1), 3, 2) }));
        Assert.That(map.Sessions[1].Settings, Does.Contain("\"keyframe_distance\":\"3.0\""));
        Assert.That(Directory.GetFiles(folder.At("my maps")), Is.EqualTo(new[] { path }), "a closed map is one file");
    }

    [Test]
    public void Linked_session_gets_poses_in_the_first_ones_frame_and_an_unlinked_one_keeps_its_own([Values] bool saved)
    {
        using var folder = new TemporaryFolder();
        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            Drive(writer, 0, 4);
            Drive(writer, 1, 4, beside: 0);
            Drive(writer, 2, 4);
            if (saved) writer.Optimize();
        }

        using var map = MapFile.OpenToRead(folder.At("m"));
        MapPose[] poses = map.ReadPoses();

        Assert.That(Sql.Run(folder.At("m"), "SELECT count(*) FROM poses"), Is.EqualTo(saved ? 12 : 0));
        Assert.That(poses.Select(pose => pose.Frame), Is.EqualTo(new[] { 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 2, 2 }));
        Assert.That(new[] { poses[7].Pose.X, poses[7].Pose.Y, poses[11].Pose.Y }, Is.EqualTo(new[] { 6, 3, 200.0 }).Within(1e-6));
    }

    [Test]
    public void Keyframes_of_13500_bytes_take_under_16000_each([Values(0, 1500)] int spread)
    {
        using var folder = new TemporaryFolder();
        var random = new Random(1);
        using (var map = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            IEnumerable<Place> places = Enumerable.Range(0, 200)
                .Select(i => At(0, i, 13_500 - 2272 + random.Next(-spread, spread)));
            map.Append(places, [.. Enumerable.Range(1, 199).Select(i => Accepted(Id(0, i - 1), Id(0, i)))], origin: null);
            map.Optimize();
        }

        Assert.That(new FileInfo(folder.At("m")).Length / 200, Is.LessThan(16_000));
    }

    [Test]
    public void Keyframe_whose_loop_cannot_be_stored_is_not_stored_either([Values(0, 1)] int session)
    {
        using var map = MapFile.Temporary(Options);
        Drive(map, 0, 2);
        Place place = session == 0 ? At(0, 2) : At(1, 0);

        Assert.That(() => map.Add(place, [Accepted(Id(7, 0), place.Keyframe.Id)]), Throws.Exception);
        Assert.That(map.Count, Is.EqualTo(2));
        map.Add(place, []);
        Assert.That(map.ReadKeyframes().Last(), Is.EqualTo(place.Keyframe));
    }

    [Test]
    public void Reader_sees_the_map_as_it_was_while_a_writer_goes_on()
    {
        using var folder = new TemporaryFolder();
        using var writer = MapFile.OpenToWrite(folder.At("m"), Options);
        Drive(writer, 0, 3);

        using var reader = MapFile.OpenToRead(folder.At("m"));
        Drive(writer, 1, 3, beside: 0);

        Assert.That(
            (reader.ReadKeyframes().Count(), reader.ReadLoops().Count(), reader.ReadPoses().Length), Is.EqualTo((3, 0, 3)));
    }

    [Test]
    public void Temporary_map_spills_to_a_file_that_has_no_name()
    {
        using var map = MapFile.Open(new Settings());
        for (int index = 0; index < 400; index++) map.Add(At(0, index, 12_000), []);

        var open = new DirectoryInfo("/proc/self/fd").GetFileSystemInfos().Select(descriptor => descriptor.LinkTarget);
        Assert.That(open, Has.Some.Match(@"/etilqs_\w+ \(deleted\)$"));
        Assert.That(map.Read(0).Peaks, Is.EqualTo(At(0, 0, 12_000).Peaks));
    }

    [Test]
    public void Empty_file_becomes_a_new_map()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.At("m"), []);
        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options)) Drive(writer, 0, 1);

        using var map = MapFile.OpenToRead(folder.At("m"));
        Assert.That(map.Count, Is.EqualTo(1));
    }

    [Test]
    public void Checksum_is_the_standard_crc32c() =>
        Assert.That(RowChecksum.Of(["1", "23456789"u8.ToArray()]), Is.EqualTo(0xE3069283));

    private static object[] Contents(Place p) => [p.Keyframe, p.Bands, p.Signature, p.Mount, p.Rings, p.Peaks, p.Image];
}
