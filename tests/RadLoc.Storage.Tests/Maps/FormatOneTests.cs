using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Storage.Maps;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>
/// A map that version 0.1.0 made of two simulated drives along one street. Users have files like it, so never
/// regenerate it: a change that fails here needs a new format, and a way to read this one.
/// </summary>
internal sealed class FormatOneTests
{
    private static readonly string Fixture = Repository.At("tests/RadLoc.Storage.Tests/Maps/format-1.radloc");

    [Test]
    public void It_opens_with_the_values_that_sqlite_shows()
    {
        using var map = MapFile.OpenToRead(Fixture);

        Assert.That(map.Sessions.Select(session => session.Count), Is.EqualTo(new[] { 11, 8 }));
        Assert.That(map.Read(18).Keyframe.Id,
            Is.EqualTo(new KeyframeId(new Guid("8303bfe2-5d41-4f44-9037-744aa83166aa"), 7, 1700086461625000000)));
        Assert.That((map.Read(18).Mount, map.Read(0).Bands[0]), Is.EqualTo((new Pose2(1.5, 0, 0.5), 37.431473f)));
        Assert.That(map.ReadPoses()[18],
            Is.EqualTo(new MapPose(0, new Pose2(29.60142916877342, -1.032584723274877, 0.024365095614645366)) { Part = 1 }));
        LoopConstraint loop = map.ReadStandingLoops().First();
        Assert.That((map.RowOf(loop.Match), map.RowOf(loop.Query)), Is.EqualTo((1, 11)));
        Assert.That((loop.Pose.Y, loop.Covariance.XY), Is.EqualTo((-1.389563017998375, -4.7027228407572534e-05)));
    }

    [Test]
    public void It_can_be_continued_with_the_default_settings()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Fixture, folder.At("m"));
        using (var writer = MapFile.OpenToWrite(folder.At("m"), new DetectorOptions())) SamplePlaces.Drive(writer, 0, 2);

        using var map = MapFile.OpenToRead(folder.At("m"));
        Assert.That((map.Count, map.ReadLoops().Count()), Is.EqualTo((21, 8)));
    }

    [Test]
    public void Reading_leaves_it_as_it_is_and_migrating_changes_nothing_that_is_read()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Fixture, folder.At("m"));
        object[] before = Contents(folder.At("m"), format: 1);
        Assert.That(File.ReadAllBytes(folder.At("m")), Is.EqualTo(File.ReadAllBytes(Fixture)).AsCollection);

        using var reader = MapFile.OpenToRead(folder.At("m"));
        MapFile.OpenToWrite(folder.At("m")).Dispose();

        Assert.That(Contents(folder.At("m"), format: 3), Is.EqualTo(before));
        Assert.That(reader.ReadStandingLoops().Count(), Is.EqualTo(8), "a reader of the old format goes on");
    }

    [Test]
    public void Migration_that_is_cut_off_anywhere_in_its_log_leaves_the_whole_map_in_one_format_or_the_other()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Fixture, folder.At("m"));
        object[] before = Contents(folder.At("m"), format: 1);
        using (MapFile.OpenToWrite(folder.At("m")))
        {
            // By another process, since .NET will not open a file that a writer has locked.
            foreach (string part in new[] { "", "-wal" })
            {
                using var copy = System.Diagnostics.Process.Start("cp", [folder.At("m") + part, folder.At("killed") + part]);
                copy.WaitForExit();
            }
        }

        byte[] log = File.ReadAllBytes(folder.At("killed-wal"));
        HashSet<int> formats = [];
        for (int length = 0; length < log.Length + 1500; length += 1500)
        {
            string path = folder.At($"cut{length}");
            File.Copy(folder.At("killed"), path);
            File.WriteAllBytes(path + "-wal", log[..Math.Min(length, log.Length)]);
            using (var cut = MapFile.OpenToRead(path)) formats.Add(cut.Format);
            MapFile.OpenToWrite(path).Dispose();
            Assert.That(Contents(path, format: 3), Is.EqualTo(before));
        }
        Assert.That(formats, Is.EquivalentTo(new[] { 1, 3 }));
    }

    [Test]
    public void Its_descriptors_are_still_what_this_version_makes_of_its_peaks_and_still_close_its_loops()
    {
        using var map = MapFile.OpenToRead(Fixture);
        using var finder = new LoopFinder(map.Options, new MemoryKeyframeStore());
        Place[] places = [.. Enumerable.Range(0, map.Count).Select(map.Read)];

        LoopConstraint[] loops = [.. places.SelectMany(place => finder.Add(place).Changes.Select(change => change.Loop))];

        Assert.That(finder.Registrar.Describe(places[3].Peaks), Is.EqualTo(places[3].Rings).Within(1));
        Assert.That(SpectrumRings.Signature(places[3].Rings), Is.EqualTo(places[3].Signature).Within(1));
        MapPose[] poses = map.ReadPoses();
        Assert.That(
            loops.Select(loop => (poses[map.RowOf(loop.Match)].Pose * loop.Pose).To(poses[map.RowOf(loop.Query)].Pose).Length),
            Is.Not.Empty.And.All.LessThan(0.3));
    }

    private static object[] Contents(string path, int format)
    {
        using var map = MapFile.OpenToRead(path);
        Assert.That(map.Format, Is.EqualTo(format));
        return [.. map.Sessions, .. map.ReadLoops(), .. map.ReadPoses(),
            .. Enumerable.Range(0, map.Count).Select(map.Read)
                .Select(p => (p.Keyframe, p.Mount, Convert.ToBase64String([.. p.Signature, .. p.Rings, .. p.Peaks])))];
    }
}
