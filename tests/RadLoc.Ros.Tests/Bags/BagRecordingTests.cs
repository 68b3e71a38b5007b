using RadLoc.Ros.Bags;
using RadLoc.Ros.Tests.Radar;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;
using static RadLoc.Ros.Tests.Radar.DriverStreams;
using static RadLoc.Ros.Tests.Radar.Wire;

namespace RadLoc.Ros.Tests.Bags;

internal sealed class BagRecordingTests
{
    private const string OdometryType = "nav_msgs/msg/Odometry", TfType = "tf2_msgs/msg/TFMessage";
    private const string Resolution = "range_resolution:=0.5";

    private TemporaryFolder _folder;
    private WarningLog _log;

    [SetUp]
    public void Start() => (_folder, _log) = (new TemporaryFolder(), new WarningLog());

    [TearDown]
    public void End() => _folder.Dispose();

    [TestCase("city-mcap")]
    [TestCase("city-mcap/city-mcap.mcap")]
    [TestCase("city-db3")]
    [TestCase("city.bag")]
    public void Real_bag_gives_the_scans_stamps_and_odometry_of_its_folder(string name)
    {
        Settings settings = new UserSettings().With("sensor:=radiate").Resolve();
        using DatasetFolder folder = DatasetFolder.TryOpen(RealData.At("radiate-city"))!;
        int first = folder.Files.TakeWhile(file => Path.GetFileName(file.Path) != "000400.png").Count();
        PolarScan[] frames = [.. folder.Read(settings).Skip(first).Take(8).Select(reading => Kept(((ScanReading)reading).Scan))];
        IEnumerable<Pose3> poses = File.ReadLines(RealData.At("radiate-city/odometry.tum"))
            .Where(line => line[0] != '#')
            .Skip(first)
            .Take(8)
            .Select(line => Array.ConvertAll(line.Split(' '), double.Parse)).Select(row => new Pose3(row[1], row[2], row[3],
                row[4], row[5], row[6], row[7]));

        Content bag = Read(RealData.At($"bags/{name}"), "sensor:=radiate");

        Assert.That(bag.Scans.Select(Digest), Is.EqualTo(frames.Select(Digest)));
        Assert.That(bag.Odometry.Select(reading => (reading.StampNs, reading.Pose)),
            Is.EqualTo(frames.Select(scan => scan.StampNs).Zip(poses)));
        Assert.That(bag.Settings.Detector, Is.EqualTo(settings.Detector));
        Assert.That(_log.Lines, Is.Empty);
    }

    [TestCase("mcap zstd")]
    [TestCase("db3")]
    [TestCase("bag lz4")]
    public void Topics_are_found_by_type_and_a_colour_camera_is_passed_over(string kind)
    {
        Func<object[], byte[]> serialise = kind == "bag lz4" ? Ros1 : Ros2;
        object[] camera = Image(Header(StartNs), 100, Bins, "bgr8", 3 * Bins, Rows(All));
        string path = TestBags.Write(_folder.At("bag"), kind, Enumerable.Range(0, 3).SelectMany(i => new Recorded[]
        {
            new("/camera", ImageType, At(i), serialise(camera)),
            new("/any/name", ImageType, At(i), serialise(Mono8(At(i)))),
            new("/wheels", OdometryType, At(i), serialise(Wire.Odometry(At(i) + 1, x: i))),
        }));

        Content bag = Read(path, Resolution);

        Assert.That(bag.Scans.Select(scan => scan.StampNs), Is.EqualTo(new[] { At(0), At(1), At(2) }));
        Assert.That(bag.Odometry.Select(reading => (reading.StampNs, reading.Pose.X)),
            Is.EqualTo(new[] { (At(0) + 1, 0.0), (At(1) + 1, 1), (At(2) + 1, 2) }));
        Assert.That(bag.Description, Does.EndWith("scans on /any/name, odometry on /wheels"));
    }

    [Test]
    public void Several_topics_that_fit_are_listed_with_the_setting_that_picks_one()
    {
        string path = Write(Scan(0, "/front"), Scan(1, "/rear"), Pose(0, "/wheels"), Pose(1, "/ekf"));

        Assert.That(Refusal(() => Read(path, Resolution)), Does.Match("/front.*/rear.*bag_scan_topic:="));
        Assert.That(Refusal(() => Read(path, Resolution, "bag_scan_topic:=/side")), Does.Match("'/side'.*/front.*/rear"));
        Assert.That(Refusal(() => Read(path, Resolution, "bag_scan_topic:=rear")),
            Does.Match("/ekf.*/wheels.*bag_odometry_topic:="));
        Assert.That(Read(path, Resolution, "bag_scan_topic:=rear", "odometry:=internal").Odometry, Is.Empty);
        Content chosen = Read(path, Resolution, "bag_scan_topic:=rear", "bag_odometry_topic:=/ekf");
        Assert.That((chosen.Scans.Single().StampNs, chosen.Odometry.Single().StampNs), Is.EqualTo((At(1), At(1))));
    }

    [Test]
    public void Bag_without_a_radar_is_refused_with_what_it_has() =>
        Assert.That(
            Refusal(() => Read(Write(Pose(0)))),
            Does.Match(@"no topic of polar images.*/odom \(nav_msgs/msg/Odometry\)"));

    [Test]
    public void Bare_images_without_a_resolution_give_one_error_that_says_what_to_pass([Values(1, 8)] int scans)
    {
        Assert.That(Refusal(() => Read(Write([.. Enumerable.Range(0, scans).Select(i => Scan(i))]))),
            Does.Match("/scan in .*range_resolution"));
        Assert.That(_log.Lines, Is.Empty);
    }

    [Test]
    public void Unreadable_messages_are_skipped_and_the_scans_among_them_counted()
    {
        Recorded lost = Pose(1) with { Data = Ros2(Wire.Odometry(At(1), double.NaN)) };

        Content bag = Read(Write(Cut(Scan(0)), Scan(1), lost, Cut(Scan(2)), Pose(2), Scan(3)), Resolution);

        Assert.That(bag.Scans.Select(scan => scan.StampNs), Is.EqualTo(new[] { At(1), At(3) }));
        Assert.That((bag.Skipped, bag.Odometry.Count, _log.Lines.Count), Is.EqualTo((2, 1, 3)));

        static Recorded Cut(Recorded message) => message with { Data = message.Data[..1000] };
    }

    [Test]
    public void Scans_in_a_damaged_chunk_are_counted_as_skipped()
    {
        string path = Write([.. Enumerable.Range(0, 12).Select(i => Scan(i))]);
        byte[] bytes = File.ReadAllBytes(path);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(path, bytes);

        Content bag = Read(path, Resolution);

        Assert.That((bag.Scans.Count, bag.Skipped, _log.Lines.Count), Is.EqualTo((8, TestBags.MessagesInAChunk, 1)));
    }

    [Test]
    public void Zero_stamps_are_replaced_by_the_times_of_recording_with_one_warning()
    {
        Content bag = Read(Write([.. Enumerable.Range(0, 3).Select(i => Scan(i) with { Data = Ros2(Mono8(stampNs: 0)) })]),
            Resolution);

        Assert.That(bag.Scans.Select(scan => scan.StampNs), Is.EqualTo(new[] { At(0), At(1), At(2) }));
        Assert.That(_log.Lines, Has.Count.EqualTo(1).And.All.Contains("are zero"));
    }

    [TestCase(0, 0)]
    [TestCase(-400_000, 1)]
    public void Zero_stamps_come_from_the_spokes_unless_the_radars_clock_is_far_from_the_odometrys(int radarAheadS, int warnings)
    {
        const long Delay = 140_000_000;
        Recorded BScanAt(int i)
        {
            object[] fields = BScan(Rows(All), [.. All.Select(Encoder)], stampNs: At(i) + radarAheadS * 1_000_000_000L);
            return new("/scan", BScanType, At(i) + Delay, Ros2([Mono8(stampNs: 0), .. fields[1..]]));
        }

        Content bag = Read(Write(Pose(0), BScanAt(0), Pose(1), BScanAt(1)), Resolution);

        Assert.That(bag.Scans[1].StampNs - At(1), Is.EqualTo(warnings * Delay).Within(SpokeNs));
        Assert.That(_log.Lines, Has.Count.EqualTo(warnings));
    }

    [Test]
    public void Types_that_no_one_knows_are_found_by_their_content()
    {
        Content bag = Read(Write(
            new("/a/battery", "ours/msg/Battery", At(0), Ros2(Header(At(0)), 12.5f)),
            new("/a/setup", "ours/msg/Setup", At(0), Ros2(Configuration())),
            new("/a/turn", "ours/msg/Turn", At(0), Ros2(BScan(Rows(All), [.. All.Select(Encoder)])))));

        Assert.That((bag.Scans.Single().MetresPerBin, _log.Lines.Count), Is.EqualTo((0.0438, 0)));
    }

    [TestCase("base_link", "radar", "'base_link'.*'radar'")]
    [TestCase("", "radar", "no child_frame_id")]
    [TestCase("base_link", "", "no frame_id")]
    public void Mount_that_nothing_gives_is_warned_of(string child, string radar, string cause)
    {
        string path = Write(
            Scan(0) with { Data = Ros2(Mono8(At(0), radar)) }, Pose(0) with { Data = Ros2(Wire.Odometry(At(0), 0, child)) });

        Read(path, Resolution, "mount:=[0, 0, 0]");
        Assert.That(_log.Lines, Is.Empty);
        Read(path, Resolution);
        Assert.That(_log.Lines, Has.One.Match($"{cause}.*mount"));
    }

    [Test]
    public void Odometry_comes_from_tf_where_no_topic_has_it([Values("", "robot/")] string prefix)
    {
        string path = Write(
        [
            Link("/tf_static", 0, $"{prefix}base_footprint", $"{prefix}base_link", 1),
            Link("/tf_static", 0, $"{prefix}base_link", "radar", 0.5),
            Pose(0, "/radloc/odom"), new("/radloc/keyframes", "radloc_msgs/msg/Keyframe", At(0), Ros2(0)),
            .. Enumerable.Range(0, 3).SelectMany(i => new[]
            {
                Link("/tf", i, "map", $"{prefix}odom", 70), Link("/tf", i, $"{prefix}odom", $"{prefix}base_footprint", 10 * i),
                Link("/tf", i, $"{prefix}base_link", "wheel", 3), Scan(i),
            }),
        ]);

        Content bag = Read(path, Resolution, $"odom_frame:={prefix}odom", $"base_frame:={prefix}base_link");

        Assert.That(
            bag.Odometry.Select(pose => (pose.StampNs, pose.Pose.X)),
            Is.EqualTo(new[] { (At(0), 1.0), (At(1), 11), (At(2), 21) }));
        Assert.That((bag.Settings.Detector.Mount.X, _log.Lines.Count), Is.EqualTo((0.5, 0)));
        Assert.That(
            Refusal(() => Read(path, Resolution, "bag_odometry_topic:=/tf", "odom_frame:=world")), Does.Contain("below 'world'"));
    }

    [Test]
    public void Gyro_and_antenna_are_placed_by_tf_static()
    {
        object[] unknown = [.. Enumerable.Repeat<object>(0.0, 9)];
        Recorded Imu(int i, double firstCovariance) => new("/imu/data", "sensor_msgs/msg/Imu", At(i), Ros2(
            Header(At(i), "imu"), 0.0, 0.0, 0.0, 1.0, unknown, 0.0, 0.0, 0.25, firstCovariance, unknown[1..],
            0.0, 0.0, 0.0, unknown));
        string path = Write(
            new("/tf_static", TfType, At(0), Ros2(1, Header(0, "radar"), "imu", 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0)),
            Link("/tf_static", 0, "radar", "gps", -1.5), Scan(0), Imu(0, 0), Imu(1, -1),
            new("/fix", "sensor_msgs/msg/NavSatFix", At(1),
                Ros2(Header(At(1), "gps"), (byte)0, (ushort)1, 50.0, 8.0, 0.0, unknown, (byte)0)));
        UserSettings user = new UserSettings().With(Resolution);
        using BagRecording bag = BagRecording.TryOpen(path, user, hasOtherOdometry: false, _log.Logger)!;

        Assert.That(bag.Read(user.Resolve()).OfType<GyroReading>().Single().Sample, Is.EqualTo(new GyroSample(At(0), -0.25)));
        Assert.That(bag.ReadFixes(user.Resolve()).Single().Antenna, Is.EqualTo(new Pose2(-1.5, 0, 0)));
        Assert.That(_log.Lines, Has.One.Contains("no rate of turn"));
    }

    [Test]
    public void Of_two_odometries_in_different_frames_the_first_is_followed_until_it_falls_silent()
    {
        Recorded Other(int i) => Pose(i) with { Data = Ros2(Wire.Odometry(At(i), -1, "wheels")) };

        Content bag = Read(
            Write([Scan(0), .. Enumerable.Range(0, 20).SelectMany(i => i < 10 ? new[] { Pose(i), Other(i) } : [Other(i)])]),
            Resolution);

        Assert.That(string.Concat(bag.Odometry.Select(pose => pose.ChildFrameId[0])), Is.EqualTo("rrrrrrrrrrwwwww"));
        Assert.That(_log.Lines, Has.Count.EqualTo(1).And.All.Match("two sources.*'radar'.*'wheels'"));
    }

    [Test]
    public void Configuration_holds_for_the_scans_before_it_and_until_the_next()
    {
        string path = Write(
            Scan(0, "/a/scan"), Configured(1, "/b/configuration", 1000),
            Configured(1, "/a/configuration", 438), Scan(1, "/a/scan"),
            Configured(2, "/a/configuration", 596), Scan(2, "/a/scan"));

        Assert.That(Read(path).Scans.Select(scan => scan.MetresPerBin), Is.EqualTo(new[] { 0.0438, 0.0438, 0.0596 }));

        static Recorded Configured(int i, string topic, float binSize) => new(topic, ConfigurationType, At(i),
            Ros2(Configuration(binSize)));
    }

    [Test]
    public void Bag_of_spokes_gives_every_whole_turn_with_no_flags()
    {
        var (type, configuration) = ConfigurationOf("vendor");
        IEnumerable<Recorded> spokes = Enumerable.Range(300, 900)
            .Select(packet => new Recorded("/radar_data/fft_data", SpokeOf("vendor", packet).Type, StartNs,
                SpokeOf("vendor", packet).Message));

        Content bag = Read(Write([.. spokes, new("/radar_data/configuration_data", type, StartNs, configuration)]));

        Assert.That(bag.Scans.Select(scan => (scan.StampNs, scan.Spokes, scan.MetresPerBin)),
            Is.EqualTo(new[] { (At(1), 400, 0.0438), (At(2), 400, 0.0438) }));
        Assert.That((bag.Settings.Detector.StampAt, bag.Skipped), Is.EqualTo((SweepInstant.Start, 0)));
    }

    [Test]
    public void Mount_follows_the_chain_in_tf_static_unless_the_user_gives_it()
    {
        // The roof is a quarter turn to the left, so the radar's 2 m along it point left. The odometry's frame is 1 m back.
        double half = Math.Sqrt(0.5);
        byte[] links = Ros2(
            3,
            Header(0, "base_link"), "roof", 0.5, 0.0, 2.0, 0.0, 0.0, half, half,
            Header(0, "/roof"), "radar", 2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0,
            Header(0, "base_link"), "axle", -1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0);
        string path = Write(new("/tf_static", "tf2_msgs/msg/TFMessage", At(0), links), Scan(0),
            Pose(0) with { Data = Ros2(Wire.Odometry(At(0), 0, "axle")) });

        Assert.That(Read(path, Resolution).Settings.Detector.Mount, Is.EqualTo(new Pose2(1.5, 2, 1.5708)));
        Assert.That(Read(path, Resolution, "mount:=[3, 0, 0]").Settings.Detector.Mount, Is.EqualTo(new Pose2(3, 0, 0)));
    }

    [Test]
    public void Cut_and_corrupted_recording_ends_in_a_result_or_our_own_error()
    {
        byte[] links = Ros2(1, Header(0, "axle"), "radar", 0.5, 0.0, 2.0, 0.0, 0.0, 0.0, 1.0);
        byte[] image = Ros2(Image(Header(At(0)), 32, 32, "mono8", 32, Rows(All[..16])));
        string path = TestBags.Write(_folder.At("bag"), "mcap unchunked unindexed",
        [
            new("/tf_static", "tf2_msgs/msg/TFMessage", At(0), links),
                new("/configuration", ConfigurationType, At(0), Ros2(Configuration())),
            Pose(0) with { Data = Ros2(Wire.Odometry(At(0), 0, "axle")) }, Scan(0) with { Data = image },
        ]);
        Assert.That(Read(path, "spokes_in:=rows").Scans, Has.Count.EqualTo(1));

        Damage.Try(File.ReadAllBytes(path), rounds: 1500, damaged =>
        {
            File.WriteAllBytes(path, damaged);
            Read(path, "spokes_in:=rows");
        });
    }

    private static long At(int scan) => StartNs + scan * 250_000_000L;

    private static Recorded Scan(int i, string topic = "/scan") => new(topic, ImageType, At(i), Ros2(Mono8(At(i))));

    private static Recorded Pose(int i, string topic = "/odom") => new(topic, OdometryType, At(i), Ros2(Wire.Odometry(At(i), i)));

    private static Recorded Link(string topic, int i, string parent, string child, double x) =>
        new(topic, TfType, At(i), Ros2(1, Header(At(i), parent), child, x, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0));

    private static string Refusal(Action read) => Assert.Throws<BadInputException>(read)!.Message;

    private static PolarScan Kept(PolarScan scan) =>
        new(scan.StampNs, Receiver.Power(scan), scan.Spokes, scan.Bins, scan.MetresPerBin);

    private static string Digest(PolarScan scan) =>
        $"{scan.StampNs} {scan.Spokes} {scan.Bins} {scan.MetresPerBin} "
        + $"{System.IO.Hashing.XxHash64.HashToUInt64(scan.Power.Span)}";

    private string Write(params Recorded[] messages) => TestBags.Write(_folder.At("drive.mcap"), "mcap", messages);

    private Content Read(string path, params string[] assignments)
    {
        UserSettings user = assignments.Aggregate(new UserSettings(), (sofar, assignment) => sofar.With(assignment));
        using BagRecording bag = BagRecording.TryOpen(path, user, hasOtherOdometry: false, _log.Logger)
            ?? throw new BadInputException("No bag.");
        Settings settings = user.Resolve(bag.ImpliedSettings);
        Reading[] readings = [.. bag.Read(settings)
            .Select(reading => reading is ScanReading { Scan: var scan } ? new ScanReading(Kept(scan)) : reading)];
        return new Content([.. readings.OfType<ScanReading>().Select(reading => reading.Scan)],
            [.. readings.OfType<OdometryReading>()], settings, bag.SkippedScans, bag.Description);
    }

    private sealed record Content(List<PolarScan> Scans, List<OdometryReading> Odometry, Settings Settings, int Skipped,
        string Description);
}
