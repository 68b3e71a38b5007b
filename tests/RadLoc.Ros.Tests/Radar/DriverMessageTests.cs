using static RadLoc.Ros.Tests.Radar.DriverStreams;
using static RadLoc.Ros.Tests.Radar.Wire;

namespace RadLoc.Ros.Tests.Radar;

internal sealed class DriverMessageTests
{
    private static readonly string[] Families = SpokeFamilies;
    private static readonly ushort[] Encoders = [.. All.Select(Encoder)];

    [Test]
    public void Recorded_b_scan_has_400_spokes_of_6848_bins_at_its_encoder_angles()
    {
        Receiver receiver = new("range_resolution:=0.0438");

        PolarScan scan = receiver.Take(BScanType, File.ReadAllBytes(RealData.At("cdr/RadarBScanMsg.cdr")))!;

        Assert.That((scan.Spokes, scan.Bins, scan.StampNs), Is.EqualTo((400, 6848, 1748443580_215335336)));
        Assert.That(new[] { scan.AzimuthOf(0), scan.AzimuthOf(1), scan.AzimuthOf(399) }.Select(angle => angle / Math.Tau * 5600),
            Is.EqualTo(new[] { 5.0, 19, 5591 }).Within(0.01));
        Assert.That(All.Count(spoke => scan.Spoke(spoke).ContainsAnyExcept((byte)0)), Is.EqualTo(400));
        Assert.That((receiver.Settings.Detector.StampAt, receiver.Settings.Detector.SweepPeriod),
            Is.EqualTo((SweepInstant.Middle, 0.25)));
    }

    [TestCase(BScanType)]
    [TestCase("vtr_radar_msgs/msg/RadarBScanMsg")]
    public void B_scan_of_any_package_gives_its_angles_and_its_period(string type)
    {
        Receiver receiver = new("range_resolution:=0.5");

        PolarScan scan = receiver.Take(type, Ros2(BScan(Rows(All), Encoders, spokeNs: 250_000)))!;

        AssertIsTheTurn(scan);
        Assert.That(receiver.Settings.Detector.SweepPeriod, Is.EqualTo(0.1));
    }

    [Test]
    public void Lost_spoke_of_a_b_scan_does_not_move_the_others()
    {
        int[] lost = [0, 150, 151, 399];
        byte[] rows = [.. All.SelectMany(spoke => lost.Contains(spoke) ? new byte[Bins] : Row(spoke))];
        ushort[] encoder = [.. All.Select(spoke => lost.Contains(spoke) ? (ushort)0 : Encoder(spoke))];

        AssertIsTheTurn(new Receiver("range_resolution:=0.5").Take(BScanType, Ros2(BScan(rows, encoder)))!, lost);
    }

    [Test]
    public void Azimuth_offset_turns_the_scan_but_keeps_the_order_measured()
    {
        Receiver receiver = new();
        receiver.Take(ConfigurationType, Ros2(Configuration(azimuthOffset: 100)));

        PolarScan scan = receiver.Take(BScanType, Ros2(BScan(Rows([.. All[300..], .. All[..300]]), Encoders)))!;

        AssertIsTheTurn(scan, turnedBy: Math.PI / 2);
    }

    [Test]
    public void Fft_sweep_brings_its_resolution_and_has_its_gaps_filled_and_repeats_dropped()
    {
        Receiver receiver = new();

        PolarScan scan = receiver.Take(FftSweepType, Ros2(FftSweep([.. All[..50], 49, .. All[90..395]])))!;

        AssertIsTheTurn(scan, lost: [.. All[50..90], .. All[395..]]);
        Assert.That((scan.MetresPerBin, receiver.Settings.Detector.StampAt), Is.EqualTo((0.0438, SweepInstant.Start)));
    }

    [Test]
    public void High_precision_samples_become_half_decibels()
    {
        PolarScan scan = new Receiver().Take(FftSweepType, Ros2(FftSweep(All, bitDepth: 16, word: _ => (int)(141.5 * 256))))!;

        Assert.That(scan.Spoke(7)[7], Is.EqualTo(2 * 96.5));
    }

    [Test]
    public void Part_of_a_turn_is_refused() => Assert.That(
        () => new Receiver().Take(FftSweepType, Ros2(FftSweep(All[..200]))),
            Throws.TypeOf<BadInputException>().With.Message.Contains("encoder_size"));

    [TestCaseSource(nameof(Families))]
    public void Spokes_become_sweeps_from_the_first_whole_turn(string family)
    {
        Receiver receiver = new();
        receiver.Take(ConfigurationOf(family));
        List<(int Packet, long StampNs)> closed = [];

        foreach (int packet in Enumerable.Range(130, 1200))
        {
            if (receiver.Take(SpokeOf(family, packet)) is not { } scan) continue;
            AssertIsTheTurn(scan);
            Assert.That(scan.MetresPerBin, Is.EqualTo(0.0438));
            closed.Add((packet, scan.StampNs));
        }

        Assert.That(closed, Is.EqualTo(new[] { (800, StartNs + 250_000_000), (1200, StartNs + 500_000_000) }));
        Assert.That((receiver.Settings.Detector.StampAt, receiver.Settings.Detector.SweepPeriod),
            Is.EqualTo((SweepInstant.Start, 0.25)));
        Assert.That(receiver.Decoder.Finish(), Is.Null);
    }

    [Test]
    public void Layout_is_told_from_the_content_under_any_name(
        [ValueSource(nameof(Families))] string family,
        [Values("RadarFftDataMsg RadarConfigurationMsg", "RadarFftDataMessage RadarConfigurationMessage", "Ray Setup")]
        string names)
    {
        Receiver receiver = new();
        receiver.Take($"fork/msg/{names.Split(' ')[1]}", ConfigurationOf(family).Message);

        PolarScan? scan = Enumerable.Range(0, 401)
            .Select(packet => receiver.Take($"fork/msg/{names.Split(' ')[0]}", SpokeOf(family, packet).Message)).ToList()[^1];

        AssertIsTheTurn(scan!);
        Assert.That(scan!.MetresPerBin, Is.EqualTo(0.0438));
    }

    [Test]
    public void Spokes_that_a_contour_cuts_short_are_padded_with_their_noise(
        [Values(0, 1, 40)] int bins, [Values(0, 180)] int from)
    {
        Receiver receiver = new("range_resolution:=0.5");
        byte[] Power(int spoke) => spoke >= from && spoke < from + 40 ? [.. Enumerable.Repeat((byte)23, bins)] : Row(spoke);
        foreach (int spoke in All)
        {
            receiver.Take("navtech_msgs/msg/RadarFftDataMsg",
                Ros2(Header(StartNs), 0.0, Encoder(spoke), (ushort)spoke, 5u, 6u, Power(spoke), (ushort)Power(spoke).Length));
        }

        PolarScan scan = receiver.Take(SpokeOf("navtech_msgs", 400))!;

        Assert.That((scan.Spokes, scan.Bins), Is.EqualTo((Spokes, Bins)));
        Assert.That(scan.Spoke(from + 39).ToArray(), Is.All.EqualTo(bins == 0 ? 0 : 23));
        Assert.That(scan.Spoke(from + 40).ToArray(), Is.EqualTo(Row(from + 40)));
    }

    [TestCase(50, 50 + Bins, 1000, -0.25 + 50 * 0.0438)]
    [TestCase(300, 300 + Bins, 1000, -0.25 + 300 * 0.0438)]
    [TestCase(20, Bins, Bins, -0.25)]
    public void Start_bin_is_a_range_offset_for_the_images_that_are_cropped(int start, int end, int whole, double offset)
    {
        Receiver receiver = new();
        object[] configuration = Configuration(offset: -0.25f);
        configuration[5] = (ushort)whole;
        receiver.Take(ConfigurationType, Ros2(configuration, (ushort)0, (ushort)start, (ushort)end));

        Assert.That(receiver.Take(ImageType, Ros2(Mono8()))!.RangeOffset, Is.EqualTo(offset).Within(1e-5));
    }

    [Test]
    public void Lost_late_and_repeated_spokes_do_not_split_a_sweep()
    {
        Receiver receiver = new("range_resolution:=0.5");
        int[] packets = [.. All[..20], 21, 20, 22, 22, .. All[60..], 400];

        PolarScan?[] scans = [.. packets.Select(packet => receiver.Take(SpokeOf("vendor", packet)))];

        Assert.That(scans[..^1], Is.All.Null);
        AssertIsTheTurn(scans[^1]!, lost: [20, .. All[23..60]]);
    }

    [Test]
    public void Stream_that_follows_a_finished_one_starts_afresh()
    {
        Receiver receiver = new("range_resolution:=0.5");
        foreach (int packet in Enumerable.Range(0, 500)) receiver.Take(SpokeOf("vendor", packet));
        receiver.Decoder.Finish();

        IEnumerable<long> stamps = Enumerable.Range(4100,
            701).Select(packet => receiver.Take(SpokeOf("vendor", packet))?.StampNs).OfType<long>();

        Assert.That(stamps.ToList(), Is.EqualTo(new[] { StartNs + 4400 * SpokeNs }));
    }

    [Test]
    public void Spokes_of_two_turns_are_not_joined_across_a_stall()
    {
        Receiver receiver = new("range_resolution:=0.5");
        foreach (int packet in All[..300]) receiver.Take(SpokeOf("vendor", packet));

        AssertIsTheTurn(receiver.Take(SpokeOf("vendor", 700))!, lost: All[300..]);
    }

    [Test]
    public void Configuration_gives_the_calibrated_resolution_in_either_unit([Values(438f, 0.0438f)] float binSize)
    {
        Receiver receiver = new();

        receiver.Take(ConfigurationType, Ros2(Configuration(binSize, gain: 1.01f, offset: -0.31f)));

        Assert.That(
            (receiver.Settings.Input.RangeResolution, receiver.Settings.Input.RangeOffset),
            Is.EqualTo((0.044238, -0.31)));
    }

    [Test]
    public void Users_own_resolution_wins_over_the_drivers()
    {
        Receiver receiver = new("range_resolution:=0.05");

        receiver.Take(ConfigurationType, Ros2(Configuration()));

        Assert.That(receiver.Settings.Input.RangeResolution, Is.EqualTo(0.05));
    }

    [Test]
    public void Repeated_configuration_changes_nothing_and_an_impossible_one_is_refused()
    {
        Receiver receiver = new();
        receiver.Take(ConfigurationType, Ros2(Configuration()));
        var implied = receiver.Decoder.Implied;

        receiver.Take(ConfigurationType, Ros2(Configuration()));

        Assert.That(() => receiver.Take(ConfigurationType, Ros2(Configuration(binSize: 0))), Throws.TypeOf<BadInputException>());
        Assert.That(receiver.Decoder.Implied, Is.SameAs(implied));
    }

    [Test]
    public void Radar_info_gives_the_resolution()
    {
        Receiver receiver = new();

        receiver.Take(RadarInfo);

        Assert.That(receiver.Settings.Input.RangeResolution, Is.EqualTo(0.0596));
    }

    [Test]
    public void Each_image_gets_the_chirps_of_the_info_that_follows_it()
    {
        Receiver receiver = new();
        long At(int scan) => StartNs + scan * 250_000_000L;
        PolarScan? Info(int scan) => receiver.Take("dre/msg/RadarInfo", Ros2(
            Header(At(scan)), "drive", new[] { 0f }, new[] { 1L }, 0.0596,
            All.Select(i => (byte)((i + scan) % 2 * 255)).ToArray()));
        Info(0);

        for (int scan = 1; scan <= 2; scan++)
        {
            Assert.That(receiver.Take(ImageType, Ros2(Mono8(At(scan)))), Is.Null);
            PolarScan whole = Info(scan)!;
            Assert.That(whole.StampNs, Is.EqualTo(At(scan)));
            Assert.That(whole.DownChirps.ToArray(), Is.EqualTo(All.Select(i => (i + scan) % 2 == 0)));
        }
        receiver.Take(ImageType, Ros2(Mono8(At(3))));
        Assert.That(receiver.Take(ImageType, Ros2(Mono8(At(4))))?.StampNs, Is.EqualTo(At(3)), "its info was lost");
        Assert.That(receiver.Decoder.Finish()?.Header.StampNs, Is.EqualTo(At(4)));
    }

    [TestCaseSource(nameof(EveryMessage))]
    public void Cut_and_corrupted_message_ends_in_a_result_or_our_own_error(string type, byte[] message, bool isRos1)
    {
        Receiver receiver = new("range_resolution:=0.5");

        Damage.Try(message, rounds: 1500, damaged =>
        {
            receiver.Take(type, damaged, isRos1);
            Assert.That(() => new Storage.Configuration.UserSettings().Resolve(receiver.Decoder.Implied), Throws.Nothing);
        });
    }

    private static (string Type, byte[] Message) RadarInfo =>
        ("dr_pogo/msg/RadarInfo", Ros2(Header(StartNs), "drive", new[] { 0f, 1, 2 }, new[] { 1L, 2, 3 }, 0.0596, new byte[3]));

    private static IEnumerable<TestCaseData> EveryMessage()
    {
        (string Type, byte[] Message)[] messages =
        [
            (ImageType, Ros2(Mono8())),
                (ImageType, Ros2(Image(Header(StartNs), Spokes, 32, "32FC1", 128, [.. Rows(All), .. Rows(All)]))),
            (BScanType, Ros2(BScan(Rows(All), Encoders))), (FftSweepType, Ros2(FftSweep(All))), RadarInfo,
            .. Families.Select(ConfigurationOf), .. Families.Select(family => SpokeOf(family, 3)),
        ];
        return messages
            .Select((typed, i) => new TestCaseData(typed.Type, typed.Message, false).SetArgDisplayNames($"{i}: {typed.Type}"))
            .Append(new TestCaseData(ImageType, Ros1(Mono8()), true).SetArgDisplayNames("ROS 1"));
    }

    private static void AssertIsTheTurn(PolarScan scan, int[]? lost = null, double turnedBy = 0)
    {
        int[] kept = [.. All.Except(lost ?? [])];
        Assert.That(
            Receiver.Power(scan).SequenceEqual(All.SelectMany(spoke => kept.Contains(spoke) ? Row(spoke) : new byte[Bins])));
        Assert.That(kept.Select(scan.AzimuthOf),
            Is.EqualTo(kept.Select(spoke => Math.Tau * (5 + 14 * spoke) / 5600 + turnedBy)).Within(1e-5));
    }
}
