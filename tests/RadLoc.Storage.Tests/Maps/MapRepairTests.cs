using System.Diagnostics;
using Microsoft.Data.Sqlite;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Storage.Maps;
using static RadLoc.Storage.Tests.Maps.SamplePlaces;

namespace RadLoc.Storage.Tests.Maps;

[NonParallelizable]
internal sealed class MapRepairTests
{
    private static readonly string FormatOneMap = Repository.At("tests/RadLoc.Storage.Tests/Maps/format-1.radloc");
    private static readonly DetectorOptions Options = new() { BandWidth = 4 };

    private TemporaryFolder _folder;
    private Warnings _warnings;

    private string Map => _folder.At("town.radloc");

    private string Repaired => _folder.At("repaired.radloc");

    [SetUp]
    public void MakeMap()
    {
        (_folder, _warnings) = (new TemporaryFolder(), new Warnings());
        using var map = MapFile.OpenToWrite(Map, Options);
        Drive(map, 0, 12);
        Drive(map, 1, 10, beside: 0);
        map.Optimize();
    }

    [TearDown]
    public void DeleteMap()
    {
        _warnings.Dispose();
        _folder.Dispose();
    }

    [Test]
    public void Sound_map_of_either_format_loses_nothing([Values] bool isFormatOne)
    {
        string path = isFormatOne ? FormatOneMap : Map;

        Assert.That(MapRepair.Copy(path, Repaired), Is.Empty);

        using MapFile before = MapFile.OpenToRead(path), after = MapFile.OpenToRead(Repaired);
        Assert.That(Digests(after), Is.EqualTo(Digests(before)));
        Assert.That(after.ReadKeyframes(), Is.EqualTo(before.ReadKeyframes()));
        Assert.That(after.ReadLoops(), Is.EqualTo(before.ReadLoops()));
        Assert.That(after.Options, Is.EqualTo(before.Options));
    }

    [TestCase("UPDATE scans SET peaks = x'00000000' WHERE keyframe = 5", 5)]
    [TestCase("UPDATE keyframes SET step_x = 9 WHERE id = 5", 5)]
    [TestCase("UPDATE keyframes SET step_x = 9 WHERE id = 5; DELETE FROM poses", 5)]
    [TestCase("DELETE FROM keyframes WHERE id = 0", 0)]
    public void Lost_keyframe_takes_its_loop_along_and_the_odometry_leads_across_it(string damage, int lost)
    {
        Sql.Run(Map, damage);

        Assert.That(MapRepair.Copy(Map, Repaired), Has.One.Contains($"1 keyframe(s): {lost}").And.One.Contains("'loops'"));

        using var map = MapFile.OpenToRead(Repaired);
        Assert.That((map.Count, map.ReadLoops().Count()), Is.EqualTo((21, 9)));
        Assert.That(map.Read(map.RowOf(Id(0, lost + 1))).Keyframe.FromPrevious.X, Is.EqualTo(lost == 0 ? 0 : 4).Within(1e-3));
    }

    [TestCase("DELETE FROM settings", 0)]
    [TestCase("UPDATE sessions SET software = 'x' WHERE id = 1", 2)]
    public void Settings_and_sessions_make_up_for_each_other(string damage, int losses)
    {
        Sql.Run(Map, damage);

        Assert.That(MapRepair.Copy(Map, Repaired), Has.Count.EqualTo(losses));

        using var map = MapFile.OpenToRead(Repaired, Options);
        Assert.That((map.Count, map.Sessions.Count, map.ReadLoops().Count()), Is.EqualTo((22, 2, 10)));
    }

    [Test]
    public void Map_without_its_first_page_is_saved_whole_and_a_deleted_loop_stays_deleted()
    {
        Sql.Run(Map, "DELETE FROM loops WHERE query_keyframe = 14");
        File.WriteAllBytes(Map, [.. new byte[2048], .. File.ReadAllBytes(Map)[2048..]]);

        MapRepair.Copy(Map, Repaired);

        using var map = MapFile.OpenToRead(Repaired);
        Assert.That((map.Count, map.ReadLoops().Count()), Is.EqualTo((22, 9)));
    }

    [Test]
    public void Map_that_is_cut_between_two_pages_never_passes_for_whole([Values(1, 2, 3, 10)] int pages)
    {
        File.WriteAllBytes(Map, File.ReadAllBytes(Map)[..^(pages * MapSchema.PageBytes)]);

        Assert.That(MapRepair.Copy(Map, Repaired), Has.One.Contains("cut off"));
    }

    [Test]
    public void One_flipped_bit_costs_a_page_of_keyframes_at_most([Values] bool isFormatOne)
    {
        // Of the table 'keyframes', whose rows have 224 bytes of blobs and at least 50 of numbers.
        const int RowsOnAPage = MapSchema.PageBytes / 274;
        byte[] whole = File.ReadAllBytes(isFormatOne ? FormatOneMap : Map);
        List<string> sound;
        int loops;
        using (var map = MapFile.OpenToRead(isFormatOne ? FormatOneMap : Map))
            (sound, loops) = (Digests(map), map.ReadLoops().Count());
        Random random = new(1);
        for (int round = 0; round < 40 * Damage.Effort; round++)
        {
            // The start of a page holds its structure.
            byte[] damaged = [.. whole];
            int at = round % 2 == 0 ? random.Next(whole.Length) : 2048 * random.Next(whole.Length / 2048) + random.Next(16);
            damaged[at] ^= (byte)(1 << random.Next(8));
            File.WriteAllBytes(Map, damaged);

            List<string> losses = MapRepair.Copy(Map, Repaired);

            using var map = MapFile.OpenToRead(Repaired);
            Assert.That(Digests(map), Is.SubsetOf(sound).And.Count.GreaterThanOrEqualTo(sound.Count - RowsOnAPage), $"byte {at}");
            Assert.That(map.Count == sound.Count && map.ReadLoops().Count() == loops || losses.Count > 0, $"byte {at}");
        }
    }

    [Test]
    public void Cut_and_corrupted_map_is_read_refused_or_repaired() => Damage.Try(File.ReadAllBytes(Map), rounds: 60, damaged =>
    {
        File.WriteAllBytes(Map, damaged);
        MapRepair.Copy(Map, Repaired);
        Assert.That(() => MapFile.OpenToRead(Repaired).Dispose(), Throws.Nothing);
        using var map = MapFile.OpenToRead(Map);
        _ = Digests(map);
    });

    [Test]
    public void Wrong_value_under_a_right_checksum_is_used_or_refused()
    {
        File.Copy(FormatOneMap, _folder.At("sound"));
        MapFile.OpenToWrite(_folder.At("sound")).Dispose();
        Place query;
        using (var sound = MapFile.OpenToRead(_folder.At("sound"))) query = sound.Read(3);
        query = query with { Keyframe = query.Keyframe with { Id = Id(7, 0) } };
        Random random = new(1);
        int used = 0;
        for (int round = 0; round < 80 * Damage.Effort; round++)
        {
            File.Copy(_folder.At("sound"), Map, overwrite: true);
            string how = Forge(random);
            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                using var map = MapFile.OpenToRead(Map);
                _ = MapFacts.Of(map).ToList();
                using LoopFinder finder = new(map.Options, map);
                finder.Add(query);
                Assert.That(map.Solve().Poses.All(pose => pose.IsFinite), how);
                used++;
            }
            catch (Exception error)
            {
                Assert.That(error, Is.TypeOf<BadInputException>(), how);
            }
            Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(64 << 20), how);
        }
        Assert.That(used, Is.InRange(8 * Damage.Effort, 72 * Damage.Effort));
    }

    [Test]
    public void Copy_that_is_restored_beside_a_killed_writers_log_opens_as_it_was([Values] bool toWrite)
    {
        byte[] backup = File.ReadAllBytes(Map);
        using (var writer = MapFile.OpenToWrite(Map, Options)) Drive(writer, 2, 5);
        KillAWriter();
        File.WriteAllBytes(Map, backup);

        using MapFile map = toWrite ? MapFile.OpenToWrite(Map) : MapFile.OpenToRead(Map);

        Assert.That(map.Count, Is.EqualTo(22));
        Assert.That(_warnings.Lines, Has.One.Contains("town.radloc-wal"));
        Assert.That(Map + "-wal.stale", Does.Exist);
    }

    [Test]
    public void Killed_writers_own_log_is_used_by_readers_and_by_a_repair()
    {
        KillAWriter();

        Assert.That(MapRepair.Copy(Map, Repaired), Is.Empty);

        using MapFile map = MapFile.OpenToRead(Map), repaired = MapFile.OpenToRead(Repaired);
        Assert.That((map.Count, repaired.Count, _warnings.Lines.Count), Is.EqualTo((25, 25, 0)));
    }

    [Test]
    public void Map_of_0_bytes_is_started_anew_with_a_warning()
    {
        File.WriteAllBytes(Map, []);

        MapFile.OpenToWrite(Map, Options).Dispose();

        Assert.That(_warnings.Lines, Has.One.Contains("0 bytes"));
    }

    [Test]
    public void Drive_that_is_added_again_gets_one_warning([Values(0, 7)] int from)
    {
        using var map = MapFile.OpenToWrite(Map, Options);
        Assert.That(_warnings.Lines, Is.Empty, "Two drives on one clock are not the same drive.");

        foreach (int index in Enumerable.Range(from, 5))
            map.Add(At(0, index) with { Keyframe = At(0, index).Keyframe with { Id = Id(5, index) } }, []);

        Assert.That(_warnings.Lines, Has.Count.EqualTo(1).And.All.Contains("already holds this drive"));
    }

    private static List<string> Digests(MapFile map) => [.. Enumerable.Range(0, map.Count).Select(map.Read).Select(place =>
        $"{place.Keyframe.Id.StampNs} {place.Keyframe.Pose} {place.Bands.Sum()} " +
        Convert.ToHexString(System.Security.Cryptography.SHA256.HashData([.. place.Signature, .. place.Rings, .. place.Peaks])))];

    /// <summary>Leaves the files as they are while a writer has three keyframes in its log.</summary>
    private void KillAWriter()
    {
        using (var writer = MapFile.OpenToWrite(Map, Options))
        {
            Drive(writer, 3, 3);

            // .NET would heed the writer's lock.
            using var copy = Process.Start("cp", [Map, Map + "-wal", Directory.CreateDirectory(_folder.At("kill")).FullName]);
            copy.WaitForExit();
        }
        foreach (string file in Directory.GetFiles(_folder.At("kill")))
            File.Move(file, _folder.At(Path.GetFileName(file)), overwrite: true);
    }

    /// <summary>Changes one column, in one row or in all, as another program might.</summary>
    private string Forge(Random random)
    {
        string name = random.GetItems(["keyframes", "keyframes", "scans", "scans", "sessions", "loops", "poses"], 1)[0];
        MapTable table = MapTable.All[name];
        int[] blobs = [.. table.Columns.Index().Where(column => column.Item.Type == "BLOB").Select(column => column.Index)];
        int at = blobs.Length > 0 && random.Next(2) == 0 ? random.GetItems(blobs, 1)[0] : random.Next(1, table.Columns.Length);
        using MapDatabase database = new(Map, SqliteOpenMode.ReadWrite);
        List<object[]> rows = [.. database.Stream($"SELECT * FROM {name}",
            row => Enumerable.Range(0, row.FieldCount - 1).Select(row.GetValue).ToArray())];
        int only = random.Next(-rows.Count, rows.Count), kind = random.Next(5);
        foreach (object[] row in rows.Where((_, index) => only < 0 || index == only))
        {
            row[at] = row[at] switch
            {
                byte[] blob => random.GetItems<byte>(
                    kind == 4 ? [255] : [0, 1, 127, 200],
                    kind switch { 0 => 0, 1 => random.Next(300), 2 => 240, _ => blob.Length }),
                double real => new[] { 0, -real, 1e29, double.PositiveInfinity, 1e-300 }[kind],
                long whole => new[] { 0, -1, whole + 1, long.MaxValue, long.MinValue }[kind],
                _ => (object)"?",
            };
        }
        database.Commit(durable: false, () =>
        {
            database.Run($"DELETE FROM {name}");
            foreach (object[] row in rows) database.Insert(name, row);
        });
        return $"{name}.{table.Columns[at].Name}, row {only}, kind {kind}";
    }
}
