using static RadLoc.Ros.Tests.Radar.DriverStreams;
using static RadLoc.Ros.Tests.Radar.Wire;

namespace RadLoc.Ros.Tests.Radar;

internal sealed class ImageMessageTests
{
    private static readonly Dictionary<string, (string Encoding, Func<byte, byte[]> Pixel)> Forms = new()
    {
        ["mono8"] = ("mono8", level => [level]),
        ["8UC1"] = ("8UC1", level => [level]),
        ["mono16 holding 0-255"] = ("mono16", level => BitConverter.GetBytes((ushort)level)),
        ["16UC1 at full scale"] = ("16UC1", level => BitConverter.GetBytes((ushort)(level * 257))),
        ["mono16 shifted by 8"] = ("mono16", level => BitConverter.GetBytes((ushort)(level << 8))),
        ["32FC1 holding 0-1"] = ("32FC1", level => BitConverter.GetBytes(level / 255f)),
        ["32FC1 holding 0-255"] = ("32FC1", level => BitConverter.GetBytes((float)level)),
        ["grey as bgr8"] = ("bgr8", level => [level, level, level]),
    };

    private static IEnumerable<string> FormNames => Forms.Keys;

    [Test]
    public void Every_encoding_gives_the_same_scan(
        [ValueSource(nameof(FormNames))] string form, [Values] bool bigEndian,
        [Values] bool rangeInRows, [Values(0, 5)] int padding)
    {
        var (encoding, pixel) = Forms[form];
        byte[][] spokes = [.. All.Select(Row)];
        byte[][] lines = rangeInRows ? [.. Enumerable.Range(0,
            Bins).Select(bin => spokes.Select(row => row[bin]).ToArray())] : spokes;
        byte[] data = [.. lines.SelectMany(line => line
            .SelectMany(level => bigEndian ? pixel(level).Reverse() : pixel(level))
            .Concat(Enumerable.Repeat((byte)0x7F, padding)))];

        PolarScan scan = Scan(Ros2(Image(Header(StartNs), lines.Length, lines[0].Length, encoding, data.Length / lines.Length,
            data, bigEndian)));

        Assert.That((scan.StampNs, scan.Spokes, scan.Bins), Is.EqualTo((StartNs, Spokes, Bins)));
        Assert.That(Receiver.Power(scan).SequenceEqual(Rows(All)));
    }

    [Test]
    public void Ros_1_serialisation_gives_the_same_scan()
    {
        PolarScan scan = new Receiver("range_resolution:=0.5").Take(ImageType, Ros1(Mono8()), isRos1: true)!;

        Assert.That(scan.StampNs, Is.EqualTo(StartNs));
        Assert.That(Receiver.Power(scan), Is.EqualTo(Rows(All)));
    }

    [Test]
    public void Compressed_image_gives_the_same_scan()
    {
        using OpenCvSharp.Mat pixels = OpenCvSharp.Mat.FromPixelData(Spokes, Bins, OpenCvSharp.MatType.CV_8UC1, Rows(All));
        byte[] message = Ros2(Header(StartNs), "mono8; png compressed ", pixels.ImEncode(".png"));

        PolarScan scan = new Receiver("range_resolution:=0.5").Take("sensor_msgs/msg/CompressedImage", message)!;

        Assert.That(scan.StampNs, Is.EqualTo(StartNs));
        Assert.That(Receiver.Power(scan), Is.EqualTo(Rows(All)));
    }

    [Test]
    public void Twelve_bit_pixels_are_refused_rather_than_dimmed() => Assert.That(
        () => Scan(Ros2(Image(Header(StartNs), Spokes, Bins, "mono16", 2 * Bins,
            [.. Rows(All).SelectMany(level => BitConverter.GetBytes((ushort)(level * 16)))]))),
        Throws.TypeOf<BadInputException>().With.Message.Contains("neither 8 bits nor 16"));

    [Test]
    public void Step_of_three_widths_is_colour_if_the_pixels_repeat_and_padding_if_not([Values] bool isColour)
    {
        byte[] data = isColour
            ? [.. Rows(All).SelectMany(level => new[] { level, level, level })]
            : [.. All.SelectMany(spoke => Row(spoke).Concat(new byte[2 * Bins]))];

        Assert.That(Receiver.Power(Scan(Ros2(Image(Header(StartNs), Spokes, Bins, "mono8", 3 * Bins, data)))),
            Is.EqualTo(Rows(All)));
    }

    [Test]
    public void Row_header_gives_the_angles_and_is_left_out_of_the_power()
    {
        byte[] data = [.. All.SelectMany(spoke => Bags.TestBags.Bytes(StartNs / 1000 + spoke * 625, Encoder(spoke), (byte)255,
            Row(spoke)))];

        PolarScan scan = Scan(Ros2(Image(Header(StartNs), Spokes, Bins + 11, "mono8", Bins + 11, data)));

        Assert.That(Receiver.Power(scan), Is.EqualTo(Rows(All)));
        Assert.That(scan.AzimuthOf(100), Is.EqualTo(Math.Tau * 1405 / 5600).Within(1e-6));
    }

    [Test]
    public void Floats_that_are_no_power_do_not_upset_the_scale()
    {
        float[] power = [float.NaN, -1, float.PositiveInfinity, .. Rows(All).Skip(3).Select(level => level / 255f)];

        PolarScan scan = Scan(Ros2(Image(Header(StartNs), Spokes, Bins, "32FC1", 4 * Bins,
            [.. power.SelectMany(BitConverter.GetBytes)])));

        Assert.That(Receiver.Power(scan), Is.EqualTo(new byte[] { 0, 0, 255 }.Concat(Rows(All).Skip(3))));
    }

    [TestCase("b_scan_image", SweepInstant.End)]
    [TestCase("radar", SweepInstant.Middle)]
    public void Only_the_vendors_own_frame_implies_a_stamp_at_the_end(string frame, SweepInstant expected)
    {
        Receiver receiver = new("range_resolution:=0.5");

        receiver.Take(ImageType, Ros2(Mono8(frame: frame)));

        Assert.That(receiver.Settings.Detector.StampAt, Is.EqualTo(expected));
    }

    [TestCase(400, 64, "yuv422", 128, "encoding is 'yuv422'")]
    [TestCase(100, 64, "rgb8", 192, "in colour")]
    [TestCase(401, 64, "mono8", 64, "do not hold 64 x 401")]
    [TestCase(400, 64, "mono16", 64, "at a step of 64")]
    [TestCase(100_000, 100_000, "mono8", 0, "100000 x 100000")]
    public void Unusable_image_is_refused_with_its_cause(int height, int width, string encoding, int step, string cause) =>
        Assert.That(
        () => Scan(Ros2(Image(Header(StartNs), height, width, encoding, step, Rows(All)))),
        Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    private static PolarScan Scan(byte[] image) => new Receiver("range_resolution:=0.5").Take(ImageType, image)!;
}
