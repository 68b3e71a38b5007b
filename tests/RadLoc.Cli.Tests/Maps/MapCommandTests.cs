using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using OpenCvSharp;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;
using YamlDotNet.Serialization;

namespace RadLoc.Cli.Tests.Maps;

internal sealed class MapCommandTests
{
    private TemporaryFolder _folder;
    private string _street, _again, _elsewhere;

    [OneTimeSetUp]
    public void MakeMaps()
    {
        _folder = new TemporaryFolder();
        _street = TownMaps.Record(_folder.At("street.radloc"), TownMaps.Street);
        _again = TownMaps.Record(_folder.At("again.radloc"), TownMaps.StreetAgain);
        _elsewhere = TownMaps.Record(_folder.At("elsewhere.radloc"), TownMaps.Elsewhere);
    }

    [OneTimeTearDown]
    public void DeleteMaps() => _folder.Dispose();

    [Test]
    public void Merge_aligns_maps_that_share_a_street_and_says_that_another_stays_apart()
    {
        using var folder = new TemporaryFolder();
        byte[] before = File.ReadAllBytes(_again);

        string output = Succeed("map", "merge", _street, _elsewhere, _again, _street, "--out", folder.At("all.radloc"));

        Assert.That(output, Does.Match("elsewhere.radloc: no place found in common")
            .And.Match(@"again.radloc: linked .* by \d\d consistent loops"));
        Assert.That(output, Does.Contain("street.radloc: adds nothing").And.Contain("2, which share no place and stay apart"));
        using var map = MapFile.OpenToRead(folder.At("all.radloc"));
        Keyframe[] keyframes = [.. map.ReadKeyframes()];
        var linked = keyframes.Zip(map.ReadPoses()).Skip(map.Sessions[2].FirstRow);
        Assert.That(
            linked.Select(
                at => at.Second.Pose.To(TownMaps.TruthInMap(keyframes[0], TownMaps.StreetAgain, at.First.Id.StampNs)).Length),
            Is.Not.Empty.And.All.LessThan(1));
        Assert.That(map.Sessions[2].Settings, Does.Contain("[1.2, 0.3, 0.4]"), "a session keeps the settings that made it");
        Assert.That(File.ReadAllLines(folder.At("all.radloc.report/loops.csv")),
            Has.Length.EqualTo(1 + map.ReadStandingLoops().Count()));
        Assert.That(File.ReadAllText(folder.At("all.radloc.report/report.html")), Does.Contain("consistent loops"));
        Assert.That(Directory.GetFiles(folder.Root), Has.Length.EqualTo(1));
        Assert.That(File.ReadAllBytes(_again), Is.EqualTo(before));
    }

    [Test]
    public void Merge_takes_the_fuller_copy_of_a_session_and_keeps_the_loops_into_it()
    {
        using var folder = new TemporaryFolder();
        using (var street = MapFile.OpenToRead(_street))
        using (var cutShort = MapFile.OpenToWrite(folder.At("continued"), street.Options))
            cutShort.Append(Enumerable.Range(0, street.Count - 3).Select(street.Read), [], street.Sessions[0]);
        TownMaps.Record(folder.At("continued"), TownMaps.StreetAgain);
        using MapFile continued = MapFile.OpenToRead(folder.At("continued")), whole = MapFile.OpenToRead(_street);
        using var merged = MapFile.Temporary(whole.Options);

        Assert.That(
            new MapMerger(merged, [continued, whole]).Merge().Select(step => step.NewSessions), Is.EqualTo(new[] { 1, 1 }));

        Assert.That(merged.Count, Is.EqualTo(continued.Count + 3));
        Assert.That(continued.ReadStandingLoops(), Is.Not.Empty.And.SubsetOf(merged.ReadStandingLoops()));
        MapPose[] poses = merged.ReadPoses();
        Assert.That(
            merged.ReadStandingLoops().Select(
                loop => (poses[merged.RowOf(loop.Match)].Pose * loop.Pose).To(poses[merged.RowOf(loop.Query)].Pose).Length),
            Has.All.LessThan(0.5));
    }

    [Test]
    public void Merge_overwrites_nothing_and_leaves_nothing_when_it_refuses()
    {
        using var folder = new TemporaryFolder();
        MapFile.OpenToWrite(folder.At("other.radloc"), new DetectorOptions { BandWidth = 4 }).Dispose();
        byte[] before = File.ReadAllBytes(_street);

        Refuse("exists already", "map", "merge", _street, _again, "--out", _street);
        Refuse("band_width: 4.0 (not 5.0)", "map", "merge", _street, folder.At("other.radloc"), "--out", folder.At("new.radloc"));
        Refuse("is a map", "map", "optimize", _again, "--out", _street);

        Assert.That(File.ReadAllBytes(_street), Is.EqualTo(before));
        Assert.That(Directory.GetFileSystemEntries(folder.Root), Has.Length.EqualTo(1));
    }

    [Test]
    public void Export_gives_other_tools_the_graph_the_descriptors_and_a_map_whose_road_is_free()
    {
        using var folder = new TemporaryFolder();
        using var map = MapFile.OpenToRead(_street);
        Pose2[] poses = [.. map.ReadPoses().Select(stored => stored.Pose)];

        Succeed("map", "export", _street, "--out", folder.Root, "--resolution", "0.5");

        Assert.That(G2oFile.Read(folder.At("graph.g2o")).Graph.Vertices[^1].To(poses[^1]).Length, Is.LessThan(1e-5));
        Assert.That(File.ReadAllLines(folder.At("trajectory.tum")), Has.Length.EqualTo(1 + map.Count));

        byte[] npy = File.ReadAllBytes(folder.At("descriptors.npy"));
        int start = 10 + BitConverter.ToUInt16(npy, 8);
        Assert.That((Encoding.Latin1.GetString(npy, 0, 8), start % 64), Is.EqualTo(("\u0093NUMPY\u0001\0", 0)));
        Assert.That(Encoding.ASCII.GetString(npy[10..start]),
            Does.Contain("'<f4'").And.Contain($"({map.Count}, {map.Read(0).Bands.Length})").And.EndWith("\n"));
        Assert.That(MemoryMarshal.Cast<byte, float>(npy.AsSpan(start)).ToArray(),
            Is.EqualTo(map.ReadKeys().SelectMany(keys => keys.Bands)));

        // As nav2 reads it: the origin is the lower left corner, and the image's first row is its top.
        var yaml = new Deserializer().Deserialize<Dictionary<string, object>>(File.ReadAllText(folder.At("map.yaml")));
        double[] origin =
            [.. ((List<object>)yaml["origin"]).Select(word => double.Parse((string)word, CultureInfo.InvariantCulture))];
        using Mat image = Cv2.ImRead(folder.At((string)yaml["image"]), ImreadModes.Unchanged);
        byte At(Pose2 point) =>
            image.At<byte>(image.Height - 1 - (int)((point.Y - origin[1]) / 0.5), (int)((point.X - origin[0]) / 0.5));
        Assert.That(yaml["resolution"], Is.EqualTo("0.5"));
        Assert.That(poses.Select(At), Has.All.EqualTo(254));
        var place = map.Read(map.Count / 2);
        var strongest = Enumerable.Range(0, Scans.Peak.CountIn(place.Peaks)).Select(i => Scans.Peak.Unpack(place.Peaks, i))
            .Where(peak => float.Hypot(peak.X, peak.Y) < 40).OrderByDescending(peak => peak.Strength).Take(100);
        Assert.That(strongest.Count(peak => At(poses[map.Count / 2] * new Pose2(peak.X, peak.Y, 0)) == 0), Is.GreaterThan(70));
    }

    [Test]
    public void Optimize_takes_a_g2o_file_and_leaves_its_wrong_loop_out()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("line.g2o"), """
            EDGE_SE2 5 6 10 0 0 1 0 0 1 0 1e6
            EDGE_SE2 6 7 10 0 0 1 0 0 1 0 1e6
            EDGE_SE2 5 7 23 0 0 0.25 0 0 0.25 0 1e6
            EDGE_SE2 5 7 0 90 2 100 0 0 100 0 1e6
            """);

        Radloc.Outcome outcome = Radloc.Run("map", "optimize", folder.At("line.g2o"));

        Assert.That(outcome.Output,
            Does.StartWith("VERTEX_SE2 5 0.000000").And.Contain("VERTEX_SE2 6 10.500000").And.Contain("VERTEX_SE2 7 21.000000"));
        Assert.That(outcome.Errors, Does.Contain("1 more contradicted the rest"));
    }

    [Test]
    public void Optimize_saves_the_poses_of_a_map_whose_writer_did_not()
    {
        using var folder = new TemporaryFolder();
        using (var source = MapFile.OpenToRead(_street))
        using (var copy = MapFile.OpenToWrite(folder.At("m"), source.Options))
        {
            copy.Append(Enumerable.Range(0, 5).Select(source.Read), [], origin: null);
            Refuse("in use by another process", "map", "optimize", folder.At("m"));
            Assert.That(Succeed("map", "info", folder.At("m")), Does.Match(@"keyframes: +5\n"), "reading needs no lock");
        }

        Succeed("map", "optimize", folder.At("m"));

        using var database = new MapDatabase(folder.At("m"), Microsoft.Data.Sqlite.SqliteOpenMode.ReadOnly);
        Assert.That(database.Number("SELECT count(*) FROM poses"), Is.EqualTo(5));
    }

    [Test]
    public void Keyframes_take_at_most_16_kilobytes()
    {
        using var map = MapFile.OpenToRead(_street);
        Assert.That(new FileInfo(_street).Length / map.Count, Is.LessThanOrEqualTo(16_000));
    }

    internal static string Succeed(params string[] arguments)
    {
        Radloc.Outcome outcome = Radloc.Run(arguments);
        Assert.That(outcome.ExitCode, Is.Zero, outcome.Errors);
        return outcome.Output;
    }

    internal static void Refuse(string cause, params string[] arguments)
    {
        Radloc.Outcome outcome = Radloc.Run(arguments);
        Assert.That(outcome.Errors, Does.StartWith("error: ").And.Contain(cause));
        Assert.That(outcome.ExitCode, Is.EqualTo(2));
    }
}
