using System.Buffers.Binary;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;

namespace RadLoc.Storage.Tests.Sensors;

public sealed class ScanBuilderTests
{
    private const int Bins = 100;

    [Test]
    public void A_scan_is_the_same_in_either_orientation_with_or_without_a_header(
        [Values] bool inRows, [Values] bool header, [Values(399, 400)] int spokes)
    {
        byte[][] rows = Rows(spokes, header ? spoke => 14 * spoke : null);
        PolarScan scan =
            Build(inRows ? rows : [.. Enumerable.Range(0, rows[0].Length).Select(bin => rows.Select(row => row[bin]).ToArray())]);

        Assert.That(Enumerable.Range(0, scan.Spokes).Select(spoke => scan.Spoke(spoke).ToArray()),
            Is.EqualTo(Rows(spokes, null)).AsCollection);
        Assert.That(scan.AzimuthOf(100), Is.EqualTo(Math.Tau * 100 / (header ? 400 : spokes)).Within(1e-6));
    }

    [TestCase(0)]
    [TestCase(255)]
    public void Blanked_or_saturated_near_bins_are_no_header(byte level)
    {
        byte[][] rows = Rows(400, null);
        foreach (byte[] row in rows) row.AsSpan(0, 20).Fill(level);
        Assert.That(Build(rows).Bins, Is.EqualTo(Bins));
    }

    [Test]
    public void Uneven_encoder_angles_are_kept_through_the_wrap()
    {
        static int Count(int spoke) => 2800 + 14 * spoke + spoke % 3;
        PolarScan scan = Build(Rows(400, spoke => Count(spoke) % 5600));
        Assert.That(scan.Azimuths.ToArray(),
            Is.EqualTo(Enumerable.Range(0, 400).Select(spoke => Math.Tau * Count(spoke) / 5600)).Within(1e-5));
    }

    [Test]
    public void Spokes_after_a_gap_keep_their_angles()
    {
        PolarScan scan = Build(Rows(380, spoke => 14 * (spoke < 50 ? spoke : spoke + 20)));
        Assert.That((scan.AzimuthOf(49), scan.AzimuthOf(50)),
            Is.EqualTo((Math.Tau * 49 / 400, Math.Tau * 70 / 400)).Within(1e-5));
        Assert.That(Dropped(scan), Is.Empty);
    }

    [TestCase(0, 5000)]
    [TestCase(1, 0)]
    [TestCase(200, 0)]
    [TestCase(200, 65535)]
    [TestCase(399, 3000)]
    public void One_wild_count_moves_no_spoke(int wild, int count)
    {
        PolarScan scan = Build(Rows(400, spoke => spoke == wild ? count : 7 + 14 * spoke));
        int[] kept = [.. Enumerable.Range(0, 400).Except(Dropped(scan))];
        Assert.That(kept, Has.Length.AtLeast(399));
        Assert.That(kept.Select(scan.AzimuthOf),
            Is.EqualTo(kept.Select(spoke => Math.Tau * (7 + 14 * spoke) / 5600)).Within(1e-5));
    }

    [Test]
    public void Lost_spokes_with_a_zero_count_leave_the_others_in_place([Values(0, 3, 200, 390)] int first)
    {
        byte[][] rows = Rows(400, spoke => 14 * spoke);
        foreach (byte[] row in rows[first..(first + 10)]) Array.Clear(row);
        PolarScan scan = Build(rows);
        int[] kept = [.. Enumerable.Range(0, 400).Except(Dropped(scan))];
        Assert.That(kept, Has.Length.EqualTo(390));
        Assert.That(kept.Select(scan.AzimuthOf), Is.EqualTo(kept.Select(spoke => Math.Tau * spoke / 400)).Within(1e-5));
    }

    [Test]
    public void A_repeated_spoke_and_one_past_a_whole_turn_are_dropped() =>
        Assert.That(Dropped(Build(Rows(402, spoke => 14 * (spoke <= 10 ? spoke : spoke - 1) % 5600))),
            Is.EqualTo(new[] { 11, 401 }));

    [Test]
    public void A_packet_counter_is_not_taken_for_an_encoder() =>
        Assert.That(Build(Rows(400, spoke => 1000 + spoke)).Azimuths.IsEmpty);

    [Test]
    public void Interpolated_spokes_are_dropped() =>
        Assert.That(Dropped(Build(Rows(400, spoke => 14 * spoke, flag: spoke => spoke is not (5 or 6)))),
            Is.EqualTo(new[] { 5, 6 }));

    [Test]
    public void An_alternating_flag_is_the_chirp_and_drops_nothing()
    {
        PolarScan scan = Build(Rows(400, spoke => 14 * spoke, flag: spoke => spoke % 2 == 0));
        Assert.That(Dropped(scan), Is.Empty);
        Assert.That(scan.DownChirps.ToArray(), Is.EqualTo(Enumerable.Range(0, 400).Select(spoke => spoke % 2 == 1)));
    }

    [Test]
    public void A_flag_that_is_never_set_drops_nothing() =>
        Assert.That(Dropped(Build(Rows(400, spoke => 14 * spoke, flag: _ => false))), Is.Empty);

    [Test]
    public void An_upside_down_radar_sweeps_the_other_way() =>
        Assert.That(Build(Rows(400, null), "range_resolution:=1", "clockwise:=false").AzimuthOf(100),
            Is.EqualTo(-Math.PI / 2).Within(1e-6));

    [TestCase(400, 576, "z_down:=false", "Try --sensor radiate")]
    [TestCase(400, 576, "sensor:=oxford", "but sensor 'oxford' has 3768 range bins. Try --sensor radiate")]
    [TestCase(400, 999, "sensor:=oxford", "range_resolution:=")]
    [TestCase(1152, 1152, "range_resolution:=0.1", "spokes_in")]
    [TestCase(400, 8, "range_resolution:=0.1", "too small")]
    [TestCase(400, 40000, "range_resolution:=0.1", "limit")]
    public void An_image_that_the_settings_do_not_describe_is_refused(int width, int height, string setting, string advice) =>
        Assert.That(
        () => new ScanBuilder().Build(1, new GreyImage(new byte[width * height], width, height, width),
            new UserSettings().With(setting).Resolve().Input, "a.png"),
        Throws.TypeOf<BadInputException>().With.Message.StartsWith($"a.png is {width} x {height}").And.Message.Contains(advice));

    [Test]
    public void The_real_Boreas_scan_keeps_all_its_spokes()
    {
        GreyImage image = new ImageDecoder().Read(RealData.At("boreas-rt/radar/1733239501983835.png"));
        PolarScan scan = new ScanBuilder().Build(1, image, new UserSettings().With("sensor:=boreas-hires").Resolve().Input, "");
        Assert.That((scan.Spokes, scan.Bins, scan.Azimuths.Length, scan.DownChirps.Length), Is.EqualTo((400, 6848, 400, 400)));
        Assert.That(Dropped(scan), Is.Empty);
    }

    private static IEnumerable<int> Dropped(PolarScan scan) =>
        Enumerable.Range(0, scan.Spokes).Where(spoke => !scan.Spoke(spoke).ContainsAnyExcept((byte)0));

    private static byte[][] Rows(int spokes, Func<int, int>? encoder, Func<int, bool>? flag = null) =>
        [.. Enumerable.Range(0, spokes).Select(spoke =>
    {
        byte[] power = new byte[Bins], header = new byte[11];
        new Random(spoke).NextBytes(power);
        BinaryPrimitives.WriteInt64LittleEndian(header, 1_547_131_046_353_776 + 625 * spoke);
        BinaryPrimitives.WriteUInt16LittleEndian(header.AsSpan(8), (ushort)(encoder?.Invoke(spoke) ?? 0));
        header[10] = (byte)(flag?.Invoke(spoke) ?? true ? 255 : 0);
        return encoder is null ? power : [.. header, .. power];
    })];

    /// <summary>Pads each row, as a ROS image may.</summary>
    private static PolarScan Build(byte[][] rows, params string[] settings) => new ScanBuilder().Build(
        1, new GreyImage(rows.SelectMany(row => row.Append((byte)9)).ToArray(), rows[0].Length, rows.Length, rows[0].Length + 1),
        settings.DefaultIfEmpty("range_resolution:=1").Aggregate(new UserSettings(), (user, setting) => user.With(setting))
            .Resolve().Input, "image");
}
