using System.Diagnostics;
using RadLoc.Cli.Tests.Live;
using RadLoc.Evaluation.Simulation;
using RadLoc.Storage;
using RadLoc.Storage.Maps;
using static RadLoc.Cli.Tests.Maps.MapCommandTests;

namespace RadLoc.Cli.Tests.Maps;

[Parallelizable]
internal sealed class PruningTests
{
    private const int ScansInLap = 30;

    private static readonly DetectorOptions Options = new SimulatedRadar().Options;

    private TemporaryFolder _folder;

    /// <summary>Three sessions, of two laps of a roundabout each.</summary>
    private string _laps;

    [OneTimeSetUp]
    public void DriveLaps()
    {
        _folder = new TemporaryFolder();
        _laps = _folder.At("laps.radloc");
        for (int session = 0; session < 3; session++)
            Driving.Record(_laps, Options, Roundabout.Small.Laps(session * 10 * ScansInLap, 2 * ScansInLap));
    }

    [OneTimeTearDown]
    public void DeleteMaps() => _folder.Dispose();

    [Test]
    public void Map_that_keeps_two_visits_neither_grows_nor_moves()
    {
        string path = _folder.At("street.radloc");
        var street = new Scenario { ToMetres = LongRun.IsOn ? 200 : 100 };
        List<SimulatedDrive> days = [];
        (long Bytes, int Keyframes, int Factors, Pose2[] Marks) second = (0, 0, 0, []), last = second;
        for (int day = 0; day < (LongRun.IsOn ? 50 : 6); day++)
        {
            days.Add(new SimulatedDrive(street with { Day = day, World = days.FirstOrDefault()?.World }));
            Driving.Record(path, Options, days[day].Readings(), keepVisits: 2);
            days[day].Dispose();

            // Where the map puts some points of the street, by way of its keyframes near them.
            using var map = SiteMap.OpenToRead(path);
            var series = new DriveSeries("street", days, Options);
            var placed = map.Optimize().Select(at => (InMap: at.Value, InWorld: series.TruthAt(at.Key.StampNs))).ToList();
            Pose2[] marks = [.. Enumerable.Range(0, 11).Select(i => street.Route.Along(i * street.ToMetres / 10)).Select(
                mark => placed.MinBy(at => at.InWorld.To(mark).Length) is var near ? near.InMap * near.InWorld.To(mark) : mark)];
            int factors = map.ReadLoops().Count + map.File.ReadPruned().Constraints.Count;
            last = (new FileInfo(path).Length, placed.Count, factors, marks);
            if (day == 1) second = last;
        }

        double moved = second.Marks.Zip(last.Marks, (a, b) => a.To(b).Length).Max();
        TestContext.Out.WriteLine($"{second.Bytes} to {last.Bytes} bytes, {second.Keyframes} to {last.Keyframes} keyframes, " +
            $"{second.Factors} to {last.Factors} loops and constraints, moved by {moved:F3} m");
        Assert.That(last.Bytes, Is.InRange(0.8 * second.Bytes, 1.3 * second.Bytes));
        Assert.That(last.Keyframes, Is.InRange(0.8 * second.Keyframes, 1.3 * second.Keyframes));
        Assert.That(moved, Is.LessThan(0.1));
    }

    [Test]
    public void Detector_that_is_pruned_as_it_drives_goes_on_closing_true_loops()
    {
        using var map = SiteMap.OpenToWrite(_folder.At("running.radloc"), Options);
        (map.File.Pruner, int prunings) = (new MapPruner(map.File, 2), 0);
        map.File.Pruned += _ => prunings++;
        using LoopDetector detector = map.CreateDetector();

        List<Detection> detections = detector.Play(Roundabout.Small.Laps(0, 15 * ScansInLap));

        Assert.That(prunings, Is.GreaterThanOrEqualTo(2));
        Assert.That(map.File.Count, Is.LessThan(2 * ScansInLap + 100 + 110), "two laps, 300 m, and the growth between prunings");
        Assert.That(detections.Skip(2 * ScansInLap).Select(at => at.Loops.Count), Has.All.Positive);
        Assert.That(detections.SelectMany(at => at.Withdrawn), Is.Empty);
        Assert.That(map.Prune(2), Is.Positive);
        Assert.That(map.Optimize(), Has.Count.InRange(1.8 * ScansInLap, 2.4 * ScansInLap));
    }

    [Test]
    public void Prune_keeps_the_newest_visit_where_it_was_and_only_reads_its_input()
    {
        byte[] before = File.ReadAllBytes(_laps);

        Succeed("map", "prune", _laps, "--keep", "1", "--out", _folder.At("one.radloc"));

        using SiteMap whole = SiteMap.OpenToRead(_laps), pruned = SiteMap.OpenToRead(_folder.At("one.radloc"));
        var (was, now) = (whole.Optimize(), pruned.Optimize());
        Assert.That(now, Has.Count.InRange(0.9 * ScansInLap, 1.1 * ScansInLap));
        Assert.That(
            now.Keys.Select(id => (id.Session, id.Index >= ScansInLap - 2)), Has.All.EqualTo((whole.File.Sessions[2].Id, true)));
        Assert.That(now.Select(at => at.Value.To(was[at.Key]).Length), Has.All.LessThan(0.02));
        Assert.That(new FileInfo(_folder.At("one.radloc")).Length, Is.LessThan(before.Length / 4));
        Assert.That(File.ReadAllBytes(_laps), Is.EqualTo(before));

        Succeed("map", "repair", _folder.At("one.radloc"), "--out", _folder.At("repaired.radloc"));
        using var repaired = SiteMap.OpenToRead(_folder.At("repaired.radloc"));
        Assert.That(repaired.Optimize().Select(at => at.Value.To(now[at.Key]).Length), Has.Exactly(now.Count).LessThan(1e-3));
    }

    [Test]
    public void Map_of_the_first_format_is_pruned_and_stays_as_it_was()
    {
        string old = Repository.At("tests/RadLoc.Storage.Tests/Maps/format-1.radloc");

        Assert.That(Succeed("map", "prune", old, "--keep", "1", "--out", _folder.At("old.radloc")), Does.Match(@"format: +3"));
        Assert.That(Succeed("map", "info", old), Does.Match(@"format: +1"));
    }

    [Test]
    public void Session_and_loop_are_removed_by_the_numbers_that_are_listed()
    {
        string[][] Table(string what, string map) =>
            [.. Succeed("map", what, map).Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)
                .Select(row => row.Split(','))];
        string[][] sessions = Table("sessions", _laps);
        string[] loop = Table("loops", _laps).Last(row => row[1] != "0");
        string edited = _folder.At("edited.radloc");

        Succeed("map", "remove", _laps, "--session", "0", "--loop", loop[0], "--out", edited);

        Assert.That(Table("sessions", edited).Select(row => row[1]), Is.EqualTo(sessions[1..].Select(row => row[1])));
        Assert.That(
            Table("loops", edited).Where(row => row[10] != "accepted").Select(row => (row[2], row[4], row[11])),
            Is.EqualTo([(loop[2], loop[4], "the user removed it")]));
        using SiteMap whole = SiteMap.OpenToRead(_laps), rest = SiteMap.OpenToRead(edited);
        var was = whole.Optimize();
        Assert.That(rest.Optimize().Select(at => at.Value.To(was[at.Key]).Length), Is.Not.Empty.And.All.LessThan(0.1));
    }

    [Test]
    public void Ranges_and_stretches_are_removed_and_the_rest_stays_where_it_was()
    {
        string edited = _folder.At("stretch.radloc");

        Succeed("map", "remove", _laps, "--session", "1-2", "--stretch", "0:0-4", "0:40-44", "--loop", "0-2,4", "--out", edited);

        using SiteMap whole = SiteMap.OpenToRead(_laps), rest = SiteMap.OpenToRead(edited);
        var (was, now) = (whole.Optimize(), rest.Optimize());
        Assert.That(now.Keys, Is.EquivalentTo(
            was.Keys.Where(id => id.Session == whole.File.Sessions[0].Id && id.Index is > 4 and (< 40 or > 44))));
        Assert.That(now.Select(at => at.Value.To(was[at.Key]).Length), Has.All.LessThan(0.1));
    }

    [Test]
    public void Kill_during_an_edit_leaves_the_map_as_it_was_and_the_new_one_whole_or_absent()
    {
        string[][] edits =
            [["prune", "--keep", "1"], ["remove", "--stretch", "1:5-20"], ["link", "--from", "0:3", "--to", "2:3"]];
        byte[] before = File.ReadAllBytes(_laps);
        for (int kill = 0; kill < (LongRun.IsOn ? 12 : 1); kill++)
        {
            using var folder = new TemporaryFolder();
            using Process edit = Process.Start(Radloc.StartInfo(
                ["map", edits[kill % 3][0], _laps, .. edits[kill % 3][1..], "--out", folder.At("new")]))!;

            // Nothing is written until the new map appears under its staged name.
            while (!edit.HasExited && Directory.GetFiles(folder.Root) is []) Thread.Sleep(1);
            Thread.Sleep(5 * (kill / 3));
            edit.Kill();
            edit.WaitForExit();

            Assert.That(Directory.GetFiles(folder.Root), Is.Not.Empty, edit.StandardError.ReadToEnd());
            Assert.That(File.ReadAllBytes(_laps).SequenceEqual(before));
            if (File.Exists(folder.At("new"))) Assert.That(() => SiteMap.OpenToRead(folder.At("new")).Dispose(), Throws.Nothing);
        }
    }

    [TestCase("--keep cannot be 0", "prune", "--keep", "0")]
    [TestCase("no session '7'", "remove", "--session", "7")]
    [TestCase("no loop 99999", "remove", "--loop", "99999")]
    [TestCase("no loop 5-2", "remove", "--loop", "5-2")]
    [TestCase("no keyframe 1:900-950", "remove", "--stretch", "1:900-950")]
    [TestCase("names no keyframes", "link", "--from", "3", "--to", "1:3")]
    [TestCase("--pose cannot be", "link", "--from", "0:3", "--to", "1:3", "--pose", "1,nan,0")]
    [TestCase("every session", "remove", "--session", "0", "1", "2")]
    [TestCase("Nothing is named", "remove")]
    public void Edit_that_cannot_be_made_is_refused_and_leaves_no_file(string cause, string command, params string[] arguments)
    {
        using var folder = new TemporaryFolder();

        Refuse(cause, ["map", command, _laps, .. arguments, "--out", folder.At("new.radloc")]);

        Assert.That(Directory.GetFiles(folder.Root), Is.Empty);
    }

    /// <summary>A writer only appends to its log, so each start of that is what a kill at some instant leaves.</summary>
    [Test]
    public void Pruning_that_is_cut_off_at_any_byte_is_whole_or_undone()
    {
        using var folder = new TemporaryFolder();
        File.Copy(_laps, folder.At("open.radloc"));
        using var open = SiteMap.OpenToWrite(folder.At("open.radloc"));
        var was = open.Optimize();
        int kept = was.Count - open.Prune(1);
        Shipping.Tool.Succeed(folder.Root, "cp", "open.radloc", "file");
        Shipping.Tool.Succeed(folder.Root, "cp", "open.radloc-wal", "log");
        byte[] log = File.ReadAllBytes(folder.At("log"));
        HashSet<int> counts = [];

        for (int cuts = LongRun.IsOn ? 100 : 8, cut = 1; cut <= cuts; cut++)
        {
            string path = folder.At($"{cut}.radloc");
            File.Copy(folder.At("file"), path);
            File.WriteAllBytes($"{path}-wal", log.AsSpan(0, log.Length * cut / cuts));
            using var map = SiteMap.OpenToWrite(path);
            var now = map.Optimize();
            counts.Add(now.Count);
            Assert.That(now.Select(at => at.Value.To(was[at.Key]).Length), Has.All.LessThan(0.02));
        }

        Assert.That(counts, Is.EquivalentTo([was.Count, kept]));
    }

    [Test]
    public void Kill_while_pruning_leaves_the_map_as_it_was_before_or_after()
    {
        using var folder = new TemporaryFolder();
        Succeed("simulate", "--out", folder.At("drive"), "--seed", "5", "--to", "5");
        using var whole = SiteMap.OpenToRead(_laps);
        var was = whole.Optimize();
        var random = new Random(1);
        List<int> counts = [];
        for (int kill = 0; kill < (LongRun.IsOn ? 10 : 1); kill++)
        {
            string path = folder.At($"{kill}.radloc");
            File.Copy(_laps, path);
            using Process run = Process.Start(
                Radloc.StartInfo("run", folder.At("drive"), "--map", path, "--out", folder.At("out"), "-p", "keep_visits:=1"))!;

            // The log takes the drive's few keyframes, then the pruning, and then the shrinking of the file.
            long bytes = random.Next(40_000, 250_000);
            for (var log = new FileInfo($"{path}-wal"); !run.HasExited && !(log.Exists && log.Length > bytes); log.Refresh())
                Thread.Sleep(log.Exists && log.Length > 0 ? 0 : 5);
            run.Kill();
            run.WaitForExit();

            using var map = SiteMap.OpenToWrite(path);
            var now = map.Optimize();
            counts.Add(now.Count);
            Assert.That(now.Count, Is.EqualTo(was.Count).Or.InRange(0.9 * ScansInLap, 1.1 * ScansInLap));
            Assert.That(now.Select(at => at.Value.To(was[at.Key]).Length), Has.All.LessThan(0.02));
        }
        TestContext.Out.WriteLine($"Keyframes after each kill: {string.Join(' ', counts)}");
    }
}
