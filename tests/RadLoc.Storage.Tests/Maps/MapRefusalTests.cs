using System.Diagnostics;
using NUnit.Framework.Constraints;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using static RadLoc.Storage.Tests.Maps.SamplePlaces;

namespace RadLoc.Storage.Tests.Maps;

internal sealed class MapRefusalTests
{
    private TemporaryFolder _folder;
    private string _path;

    [SetUp]
    public void MakeMap()
    {
        _folder = new TemporaryFolder();
        _path = _folder.At("town.radloc");
        using var map = MapFile.OpenToWrite(_path, new DetectorOptions());
        Drive(map, 0, 4);
        Drive(map, 1, 3, beside: 0);
        map.Optimize();
    }

    [TearDown]
    public void DeleteMap() => _folder.Dispose();

    [Test]
    public void Second_writer_is_refused_and_the_first_goes_on()
    {
        using var first = MapFile.OpenToWrite(_path, new DetectorOptions());
        string before = Digest(_path);

        Assert.That(() => MapFile.OpenToWrite(_path, new DetectorOptions()), Refusal("one writer at a time"));

        Assert.That(Digest(_path), Is.EqualTo(before));
        Drive(first, 2, 1);
        Assert.That(first.ReadKeyframes().Count(), Is.EqualTo(8));
    }

    [TestCase("PRAGMA user_version = 4", "format 4, newer than")]
    [TestCase("PRAGMA application_id = 0", "not a RadLoc map")]
    [TestCase("UPDATE loops SET y = 3.5", "'loops' does not match its checksum")]
    [TestCase("UPDATE poses SET x = 1 WHERE keyframe = 2", "'poses' does not match its checksum")]
    [TestCase("DELETE FROM scans WHERE keyframe = 2", "rows are missing")]
    [TestCase("DELETE FROM sessions WHERE id = 0", "rows are missing")]
    [TestCase("DROP TABLE loops", "damaged")]
    public void Changed_map_is_refused_and_left_as_it_was(string change, string cause)
    {
        Sql.Run(_path, change);
        AssertRefused(new DetectorOptions(), cause);
    }

    [Test]
    public void Other_descriptor_settings_are_refused_by_name() =>
        AssertRefused(new DetectorOptions { BandWidth = 4 }, "band_width: 5.0 (not 4.0)");

    [Test]
    public void Map_that_is_cut_short_is_refused([Values(1, 50, 2048, 20_000, -1, -2048)] int length)
    {
        byte[] bytes = File.ReadAllBytes(_path);
        File.WriteAllBytes(_path, bytes[..(length > 0 ? length : bytes.Length + length)]);
        AssertRefused(new DetectorOptions(), _path);
    }

    [Test]
    public void File_that_is_not_a_map_is_refused()
    {
        File.WriteAllText(_path, "VERTEX_SE2 0 0 0 0\n");
        AssertRefused(new DetectorOptions(), "not a RadLoc map");
    }

    [Test]
    public void Refusal_leaves_the_log_of_a_killed_writer_alone()
    {
        using (var writer = MapFile.OpenToWrite(_path, new DetectorOptions()))
        {
            Drive(writer, 2, 3, beside: 0);
            foreach (string part in new[] { "", "-wal" }) Run("cp", _path + part, _folder.At("killed") + part);
        }
        _path = _folder.At("killed");
        string log = Digest(_path + "-wal");

        AssertRefused(new DetectorOptions { Method = LoopMethod.Paper }, "method: default (not paper)");

        Assert.That(Digest(_path + "-wal"), Is.EqualTo(log));
        using var map = MapFile.OpenToWrite(_path);
        Assert.That(map.ReadLoops().Count(), Is.EqualTo(6));
    }

    [Test]
    public void Any_changed_byte_is_refused_or_changes_nothing_that_is_read()
    {
        byte[] sound = File.ReadAllBytes(_path);
        object[] expected = Contents();
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 400; trial++)
        {
            byte[] bytes = [.. sound];
            // Half of the changes go to the starts of pages, where SQLite keeps its structure.
            int at = trial % 2 == 0 ? random.Next(bytes.Length) : random.Next(bytes.Length / 2048) * 2048 + random.Next(24);
            bytes[at] ^= (byte)random.Next(1, 256);
            File.WriteAllBytes(_path, bytes);
            try
            {
                Assert.That(Contents(), Is.EqualTo(expected), $"byte {at}");
            }
            catch (BadInputException)
            {
                refused++;
            }
        }
        Assert.That(refused, Is.GreaterThan(100));
    }

    [TestCase("", "needs a map")]
    [TestCase("absent.radloc", "does not exist")]
    [TestCase(".", "is a folder")]
    public void Localising_needs_a_map_that_exists(string path, string cause) =>
        Assert.That(() => MapFile.Open(new Settings { Map = new MapOptions { Path = path, Localize = true } }), Refusal(cause));

    private object[] Contents()
    {
        using var map = MapFile.OpenToRead(_path);
        var places = Enumerable.Range(0, map.Count).Select(map.Read);
        return [.. map.ReadLoops(), .. map.ReadPoses(),
            .. places.Select(p => (p.Keyframe, Convert.ToBase64String([.. p.Rings, .. p.Peaks])))];
    }

    private void AssertRefused(DetectorOptions options, string cause)
    {
        string before = Digest(_path);
        Assert.That(() => MapFile.OpenToWrite(_path, options), Refusal(cause));
        Assert.That(() => MapFile.OpenToRead(_path, options), Refusal(cause));
        Assert.That(Digest(_path), Is.EqualTo(before));
    }

    private static ContainsConstraint Refusal(string cause) => Throws.TypeOf<BadInputException>().With.Message.Contains(cause);

    // By another process, since .NET will not open a file that a writer has locked.
    private static string Digest(string path) => Run("sha256sum", path);

    private static string Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.That(process.ExitCode, Is.Zero);
        return output;
    }
}
