using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using OpenCvSharp;
using RadLoc.Cli.Tests.Live;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Offline;

public sealed class RunCommandTests
{
    private static readonly string[] Files = ["graph.g2o", "keyframes.csv", "loops.csv", "motion.tum", "report.html",
        "error-along-path.svg", "summary.json", "trajectory.svg", "trajectory.tum", "withdrawn.csv"];

    private static readonly Roundabout Lap = Roundabout.Small;

    private TemporaryFolder _folder;

    private string Scans => _folder.At("la tournée");

    private string Out => _folder.At("out");

    [SetUp]
    public void WriteTheDrive()
    {
        _folder = new TemporaryFolder();
        Directory.CreateDirectory(Path.Combine(Scans, "Navtech_Polar"));
        foreach ((int index, ScanReading reading) in Lap.Scans.Cast<ScanReading>().Index())
        {
            using Mat rows = Mat.FromPixelData(400, 576, MatType.CV_8UC1, reading.Scan.Power.ToArray()), columns = rows.T();
            File.WriteAllBytes(Path.Combine(Scans, $"Navtech_Polar/{index + 1:000000}.png"),
                columns.ImEncode(".png", [(int)ImwriteFlags.PngCompression, 0]));
        }
        WriteStamps(Lap.Drive.StampOf);
    }

    [TearDown]
    public void DeleteTheDrive() => _folder.Dispose();

    [TestCase(1, TestName = "The_files_agree_with_the_truth_and_with_each_other")]
    [TestCase(-1, TestName = "With_z_down_odometry_the_files_have_z_down_too")]
    public void Results(int side)
    {
        Pose2 Given(Pose2 pose) => new(pose.X, side * pose.Y, side * pose.Yaw);
        var start = Radloc.StartInfo("run", Scans, "--out", Out, "-p", $"z_down:={side < 0}",
            "--odometry", WritePoses("odometry.csv", Lap.Drive.Odometry, Given), "--truth",
            WritePoses("truth.csv", Lap.Drive.Truth, Given));
        start.Environment["LC_ALL"] = "de_DE.UTF-8";
        var run = Radloc.Run(start);
        Assert.That((run.ExitCode, run.Errors.Trim().Split('\n').Length), Is.EqualTo((0, 1)), run.Errors);
        Assert.That(Directory.GetFiles(Out).Select(Path.GetFileName), Is.EquivalentTo(Files));

        var (loops, keyframes) = (Table("loops.csv"), Table("keyframes.csv"));
        Pose2 Truth(string stamp) => Given(Lap.Drive.TruthAt(long.Parse(stamp, CultureInfo.InvariantCulture)));
        Assert.That(loops, Has.Count.GreaterThan(5));
        Assert.That(loops.Select(loop => Truth(loop["match_stamp_ns"]).To(Truth(loop["query_stamp_ns"]))
            .To(PoseIn(loop["x"], loop["y"], loop["yaw"])).Length),
            Has.All.LessThan(0.3));

        string[][] graph = [.. File.ReadLines(Path.Combine(Out, "graph.g2o")).Select(line => line.Split(' '))];
        Assert.That(graph.Where(words => words[0] == "VERTEX_SE2").Select(words => string.Join(' ', words[1..4])),
            Is.EqualTo(keyframes.Select(row => $"{row["id"]} {row["x"]} {row["y"]}")));
        Assert.That(graph.Count(words => words[0] == "EDGE_SE2"), Is.EqualTo(keyframes.Count - 1 + loops.Count));

        (Pose2 Pose, Pose2 Truth)[] path = [.. File.ReadLines(Path.Combine(Out, "trajectory.tum"))
            .Skip(1).Select(line => line.Split(' '))
            .Select(words => (PoseIn(words[1], words[2], $"{2 * Math.Atan2(Number(words[6]), Number(words[7]))}"),
            Truth(words[0].Replace(".", ""))))];
        Assert.That(path.Select(scan => path[0].Pose.To(scan.Pose).To(path[0].Truth.To(scan.Truth)).Length).ToList(),
            Has.Count.EqualTo(Lap.Drive.Count).And.All.LessThan(1));
        Assert.That(File.ReadLines(Path.Combine(Out, "motion.tum")).Count(), Is.EqualTo(1 + Lap.Drive.Count));
        Assert.That((Count("loops"), Count("truth", "false"), Count("truth", "unchecked")), Is.EqualTo((loops.Count, 0, 0)));
    }

    [Test]
    public void Explain_lists_each_registered_candidate_with_its_evidence_and_its_fate()
    {
        // With so short an exclusion and offset, some candidates are registered and refused.
        Radloc.Run("run", Scans, "--out", Out, "--explain", "--odometry", WritePoses("odometry.csv", Lap.Drive.Odometry),
            "-p", "exclusion_distance:=10", "-p", "max_loop_offset:=5");

        var byFate = Table("candidates.csv").ToLookup(candidate => candidate["fate"]);
        Assert.That(
            byFate["accepted"].Select(row => (row["match_index"], row["query_index"])),
            Is.Not.Empty.And.EquivalentTo(Table("loops.csv").Select(row => (row["match_index"], row["query_index"]))));
        Assert.That(byFate["accepted"].Where(row => row["far"] != "").Max(row => Number(row["log_odds"])), Is.GreaterThan(2));

        // The summary also counts candidates that were refused before they were registered.
        Assert.That(byFate, Has.Count.GreaterThan(1));
        foreach (var refused in byFate.Where(fate => fate.Key != "accepted"))
            Assert.That(refused.Count(), Is.AtMost(Count("rejected", refused.Key)));
    }

    [Test]
    public void A_second_run_into_a_map_closes_loops_with_the_first()
    {
        string[] run = ["run", Scans, "--out", Out, "--map", _folder.At("lap.radloc"), "--odometry",
            WritePoses("odometry.csv", Lap.Drive.Odometry)];
        Assert.That(Radloc.Run(run).ExitCode, Is.Zero);
        string first = Table("keyframes.csv")[0]["session"];
        foreach (bool localize in new[] { true, false })
        {
            var again = Radloc.Run([.. run, "-p", $"localize:={localize}", "--truth", WritePoses("truth.csv", Lap.Drive.Truth)]);
            Assert.That((again.ExitCode, File.Exists(Path.Combine(Out, "localization.csv"))), Is.EqualTo((0, localize)));
            Assert.That(again.Output, Does.Contain(localize ? "The poses that were given" : "over the joined sessions")
                .And.Not.Contain("by odometry"));
            Assert.That(Table("loops.csv").Select(loop => loop["match_session"]), Does.Contain(first));
            Assert.That(Table("loops.csv").Select(loop => loop["query_session"]), Does.Not.Contain(first));
            Assert.That(Table("keyframes.csv"), Has.Count.EqualTo(2 * Count("keyframes")));
        }
    }

    [Test]
    public void Localising_gives_a_row_for_every_scan_and_scores_the_poses_of_a_wrong_mount()
    {
        string truth = WritePoses("truth.csv", Lap.Drive.Truth);
        string[] run = ["run", Scans, "--out", Out, "--map", _folder.At("lap.radloc"), "--odometry", truth, "--truth", truth];
        Radloc.Run(run);
        Pose2 start = Lap.Drive.Truth.First().Pose;

        var wrong = Radloc.Run(
            [.. run, "-p", "localize:=true", "-p", "mount:=[2, 0, 0]", "-p",
                $"initial_pose:=[{start.X}, {start.Y}, {start.Yaw}]"]);

        var rows = Table("localization.csv");
        Assert.That(rows, Has.Count.EqualTo(Lap.Drive.Count));
        Assert.That(rows[0]["state"], Is.EqualTo("localized"), wrong.Errors);
        Assert.That(rows.Count(row => row["sigma"] != ""), Is.EqualTo(Count("localized")));
        Assert.That(Value("truth", "ate_after_m").GetDouble(), Is.EqualTo(2).Within(0.4));
        Assert.That(
            File.ReadAllText(Path.Combine(Out, "report.html")), Does.Contain("Sigma along the path").And.Not.Contain("(ATE)"));
    }

    [Test]
    public void A_gyro_and_odometry_without_headings_are_taken_from_files()
    {
        File.WriteAllLines(_folder.At("xy.csv"), Lap.Drive.Truth.Select(at => $"{at.StampNs},{at.Pose.X},{at.Pose.Y}"));
        File.WriteAllText(_folder.At("imu.csv"), $"time,yaw_rate\n{Lap.Drive.StampOf(3)},0.8\n");
        Command command = new("probe");
        DriveArguments arguments = new(command);

        using Drive drive =
            arguments.Open(command.Parse([Scans, "--odometry", _folder.At("xy.csv"), "--imu", _folder.At("imu.csv")]));

        Reading[] readings = [.. drive.Read()];
        Assert.That(readings.OfType<GyroReading>().Single().Sample.YawRate, Is.EqualTo(0.8).Within(1e-6));
        Assert.That(
            readings.OfType<OdometryReading>().Select(at => at.Pose.Planar),
            Is.EqualTo(Lap.Drive.Truth.Select(at => at.Pose with { Yaw = 0 })));
    }

    [Test]
    public void Each_kind_of_bad_scan_gets_one_warning_and_is_counted()
    {
        WriteStamps(index => index switch
        {
            5 or 6 => 0,
            10 or 12 => Lap.Drive.StampOf(index - 1),
            20 or 24 => Lap.Drive.StampOf(index - 2),
            _ => Lap.Drive.StampOf(index)
        });
        File.WriteAllText(Path.Combine(Scans, "Navtech_Polar/000030.png"), "");
        var run = Radloc.Run("run", Scans, "--out", Out, "--odometry", WritePoses("odometry.csv", Lap.Drive.Odometry));

        string[] warnings = [.. run.Errors.Split('\n').Where(line => line.Contains("WRN"))];
        Assert.That(warnings, Has.Length.EqualTo(4), run.Errors);
        foreach (string kind in new[] { "zero stamp", "repeats", "out of order", "000030.png is empty" })
            Assert.That(warnings, Has.One.Contains(kind));
        Assert.That((run.ExitCode, Count("skipped", "bad_stamp"), Count("skipped", "unreadable")), Is.EqualTo((0, 6, 1)));

        string[] listed = [.. JsonDocument.Parse(File.ReadAllText(Path.Combine(Out, "summary.json"))).RootElement
            .GetProperty("warnings").EnumerateArray().Select(warning => warning.GetString()!)];
        Assert.That(listed, Is.EqualTo(warnings.Select(line => line.Split("] ", 2)[1])));
        Assert.That(
            File.ReadAllText(Path.Combine(Out, "report.html")).Split("id=\"verdict\"")[0], Does.Contain("000030.png is empty"));
    }

    [Test]
    public void Odometry_on_another_clock_is_named_and_the_scans_stand_in([Values(-1000, 1000)] long seconds)
    {
        string odometry = WritePoses("odometry.csv",
            Lap.Drive.Truth.Select(pose => pose with { StampNs = pose.StampNs + seconds * 1_000_000_000 }));
        var run = Radloc.Run("run", Scans, "--out", Out, "--odometry", odometry);
        Assert.That(run.Errors.Split('\n').Where(line => line.Contains("WRN")),
            Has.Exactly(1).Items.And.All.Contains($"time_offset ({seconds}.000000000 "));
        Assert.That((run.ExitCode, Count("skipped", "no_odometry"), Count("sessions")), Is.EqualTo((0, 0, 1)));
    }

    [TestCase("z_down:=true", "turns left where the scans turn right")]
    [TestCase("mount:=[0, 0, 1.5]", "Add about -1.")]
    [TestCase("range_resolution:=0.25", "move 1.4")]
    public void Settings_that_the_scans_contradict_are_named(string setting, string warning) => Assert.That(
        Radloc.Run("run", Scans, "--out", Out, "-p", setting, "--odometry",
        WritePoses("odometry.csv", Lap.Drive.Odometry)).Errors,
        Does.Contain(warning));

    [Test]
    public void The_results_do_not_depend_on_the_threads()
    {
        string Trajectory(int threads)
        {
            Assert.That(Radloc.Run("run", Scans, "--out", Out, "-p", $"threads:={threads}").ExitCode, Is.Zero);
            return File.ReadAllText(Path.Combine(Out, "trajectory.tum"));
        }
        Assert.That(Trajectory(4), Is.EqualTo(Trajectory(1)));
    }

    [TestCase("--sensor", "oxford", "Try --sensor radiate")]
    [TestCase("--odometry", "missing.tum", "missing.tum does not exist")]
    [TestCase("-p", "odometry:=external", "--odometry FILE")]
    [TestCase("--map", "", "--map is empty")]
    [TestCase("-p", "treads:=2", "Did you mean 'threads'?")]
    public void A_refused_run_leaves_earlier_results_alone(string flag, string value, string advice)
    {
        Directory.CreateDirectory(Out);
        File.WriteAllText(Path.Combine(Out, "loops.csv"), "earlier");
        var run = Radloc.Run("run", Scans, "--out", Out, flag, value);

        Assert.That((run.ExitCode, run.Output), Is.EqualTo((2, "")));
        Assert.That(run.Errors, Does.Contain(advice).And.Not.Contain("   at "));
        Assert.That(Directory.GetFiles(Out).Select(File.ReadAllText), Is.EqualTo(new[] { "earlier" }));
    }

    [Test]
    public void A_refused_run_leaves_no_new_map_behind()
    {
        var run = Radloc.Run("run", Scans, "--out", Out, "--sensor", "oxford", "--map", _folder.At("new.radloc"));

        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(Directory.GetFileSystemEntries(_folder.Root), Is.EqualTo(new[] { Scans }));
    }

    [Test]
    public void A_refused_run_keeps_a_map_that_was_there_even_if_it_is_empty()
    {
        string map = _folder.At("old.radloc");
        MapFile.OpenToWrite(map, new DetectorOptions()).Dispose();

        Assert.That(Radloc.Run("run", Scans, "--out", Out, "--sensor", "oxford", "--map", map).ExitCode, Is.EqualTo(2));
        Assert.That(map, Does.Exist);
    }

    [TestCase("above.jpg", "ends in .png")]
    [TestCase("missing/above.png", "its folder does not exist")]
    public void Info_says_why_it_cannot_draw_into_a_file(string name, string cause)
    {
        var info = Radloc.Run("info", Scans, "--picture", _folder.At(name));

        Assert.That(info.ExitCode, Is.EqualTo(2));
        Assert.That(info.Errors, Does.Contain(cause));
    }

    [Test]
    public void Ctrl_C_ends_a_run_without_results()
    {
        // Far more scans than can be read before the signal arrives.
        File.Delete(Path.Combine(Scans, "Navtech_Polar.txt"));
        for (int frame = 100; frame < 5000; frame++)
            File.CreateSymbolicLink(Path.Combine(Scans, $"Navtech_Polar/{frame}.png"), "000001.png");
        using var run = new Child(Radloc.StartInfo("run", Scans, "--out", Out, "-p", "threads:=1"));
        Eventually.True(() => run.Errors.Contains("frame numbers"));
        run.Signal("INT");

        run.AssertExits(1);
        Assert.That(run.Errors, Does.Contain("Stopped after"));
        Assert.That(Out, Does.Not.Exist);
    }

    [Test]
    public void Register_takes_the_sensor_from_the_dataset_and_asks_for_it_elsewhere()
    {
        string match = Path.Combine(Scans, "Navtech_Polar/000003.png"), query = Path.Combine(Scans, "Navtech_Polar/000005.png");
        JsonElement found = JsonDocument.Parse(Radloc.Run("register", match, query).Output).RootElement;
        Pose2 truth = Lap.Drive.TruthAt(Lap.Drive.StampOf(2)).To(Lap.Drive.TruthAt(Lap.Drive.StampOf(4)));

        // Nothing de-skews a lone pair, and this vehicle turns 12 degrees in each sweep.
        Assert.That(new[] { "x", "y" }.Select(name => found.GetProperty(name).GetDouble()),
            Is.EqualTo(new[] { truth.X, truth.Y }).Within(1));
        Assert.That(found.GetProperty("yaw").GetDouble(), Is.EqualTo(truth.Yaw).Within(0.05));

        File.Copy(query, _folder.At("loose.png"));
        var loose = Radloc.Run("register", match, _folder.At("loose.png"));
        Assert.That((loose.ExitCode, loose.Errors.Contains("Try --sensor radiate")), Is.EqualTo((2, true)));
    }

    [Test]
    public void Info_says_what_it_found_even_without_a_sensor()
    {
        WriteStamps(index => Lap.Drive.StampOf(index) + (index > 9 ? 750_000_000 : 0));
        var info = Radloc.Run("info", Scans, "--picture", _folder.At("above.png"), "--scan", "3",
            "--truth", WritePoses("truth.csv", Lap.Drive.Truth));
        Assert.That(info.Output,
            Does.Contain("RADIATE folder").And.Contain("4.00 Hz").And.Contain("1, the longest 1.00 s").And.Contain("(CSV, "));
        Assert.That(_folder.At("above.png"), Does.Exist);

        File.WriteAllText(
            Path.Combine(Scans, "gps.csv"), $"time,lat,lon\n{Lap.Drive.StampOf(0)},55,3\n{Lap.Drive.StampOf(4)},55,3\n");
        Assert.That(Radloc.Run("info", Scans).Output, Does.Contain("gps.csv (2 fixes), covering 5 of the scans"));

        Directory.Move(Path.Combine(Scans, "Navtech_Polar"), _folder.At("scans"));
        var bare = Radloc.Run("info", _folder.At("scans"));
        Assert.That((bare.ExitCode, bare.Output.Contains("unknown. An image does not say")), Is.EqualTo((0, true)));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Pose2 PoseIn(string x, string y, string yaw) => new(Number(x), Number(y), Number(yaw));

    private int Count(params string[] keys) => Value(keys).GetInt32();

    private JsonElement Value(params string[] keys) => keys
        .Aggregate(JsonDocument.Parse(File.ReadAllText(Path.Combine(Out, "summary.json"))).RootElement,
        (json, key) => json.GetProperty(key));

    private List<Dictionary<string, string>> Table(string name)
    {
        string[][] rows = [.. File.ReadLines(Path.Combine(Out, name)).Select(line => line.Split(','))];
        return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary())];
    }

    private void WriteStamps(Func<int, long> stampOf) => File.WriteAllLines(Path.Combine(Scans, "Navtech_Polar.txt"),
        Enumerable.Range(0, Lap.Drive.Count)
            .Select(i => $"Frame: {i + 1:000000} Time: {stampOf(i) / 1_000_000_000}.{stampOf(i) % 1_000_000_000}"));

    private string WritePoses(string name, IEnumerable<OdometrySample> samples, Func<Pose2, Pose2>? convert = null)
    {
        File.WriteAllLines(
            _folder.At(name), samples.Select(sample => (sample.StampNs, Pose: convert?.Invoke(sample.Pose) ?? sample.Pose))
            .Select(row => $"{row.StampNs},{row.Pose.X},{row.Pose.Y},{row.Pose.Yaw}").Prepend("stamp,x,y,yaw"));
        return _folder.At(name);
    }
}
