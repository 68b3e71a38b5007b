using static RadLoc.Ros.Tests.Radar.Wire;

namespace RadLoc.Ros.Tests.Radar;

/// <summary>One made-up turn of a radar, as each driver would publish it.</summary>
internal static class DriverStreams
{
    public const int Spokes = 400, Bins = 64;
    public const long SpokeNs = 625_000;
    public const string ImageType = "sensor_msgs/msg/Image", BScanType = "navtech_msgs/msg/RadarBScanMsg";
    public const string FftSweepType = "navtech_radar_msgs/msg/FftSweep",
        ConfigurationType = "navtech_msgs/msg/RadarConfigurationMsg";

    public static readonly string[] SpokeFamilies = ["vendor", "vendor without header", "navtech_msgs", "navtech_radar_msgs"];

    public static readonly int[] All = [.. Enumerable.Range(0, Spokes)];

    public static byte[] Row(int spoke) =>
        [.. Enumerable.Range(0, Bins).Select(bin => (byte)(1 + (spoke * 31 + bin * bin * 7) % 250))];

    public static byte[] Rows(IEnumerable<int> spokes) => [.. spokes.SelectMany(Row)];

    public static ushort Encoder(int spoke) => (ushort)(5 + 14 * spoke);

    public static object[] Mono8(long stampNs = StartNs, string frame = "radar") =>
        Image(Header(stampNs, frame), Spokes, Bins, "mono8", Bins, Rows(All));

    public static object[] BScan(byte[] rows, ushort[] encoder, long spokeNs = SpokeNs, long stampNs = StartNs) =>
        [Image(Header(stampNs), Spokes, Bins, "8UC1", Bins, rows), encoder,
            All.Select(spoke => stampNs + (spoke - 199) * spokeNs).ToArray()];

    public static object[] FftSweep(int[] spokes, byte bitDepth = 8, Func<byte, int>? word = null) =>
    [
        Header(StartNs), Time(StartNs + 399 * SpokeNs), 1u, 9u, bitDepth, 0.0438,
        Image(Header(StartNs), spokes.Length, Bins, "mono16", 2 * Bins,
            [.. Rows(spokes).SelectMany(level => BitConverter.GetBytes((ushort)(word?.Invoke(level) ?? level)))]),
        spokes.Select(Encoder).ToArray(), spokes.Select(spoke => (ushort)spoke).ToArray(), 0, 0,
    ];

    public static object[] Configuration(float binSize = 438, ushort azimuthOffset = 0, float gain = 1, float offset = 0) =>
        [Header(StartNs), (ushort)Spokes, (ushort)5600, azimuthOffset, binSize, (ushort)Bins, (ushort)4000, gain, offset];

    public static (string Type, byte[] Message) ConfigurationOf(string family)
    {
        object[] vendor =
            [Network(Spokes, 2), Network(5600, 2), BitConverter.GetBytes(438.0), Network(Bins, 2), Network(4000, 2)];
        return family switch
        {
            "vendor" => ("messages/msg/RadarConfigurationMessage", Ros2(Header(StartNs, ""), vendor)),
            "vendor without header" => ("messages/msg/RadarConfigurationMessage", Ros2(vendor)),
            "navtech_msgs" => (ConfigurationType, Ros2(Configuration())),
            _ => ("navtech_radar_msgs/msg/RadarConfiguration", Ros2(
                Header(StartNs), 1u, (ushort)Spokes, (ushort)5600, (ushort)438, (ushort)Bins, 0.0438, (ushort)4, (ushort)1600,
                    0f, 0f, (byte)8)),
        };
    }

    /// <summary>The packet of this number, counted from the first spoke of the first turn.</summary>
    public static (string Type, byte[] Message) SpokeOf(string family, int packet)
    {
        int spoke = packet % Spokes;
        long ns = StartNs + packet * SpokeNs;
        var (seconds, rest) = ((uint)(ns / 1_000_000_000), (uint)(ns % 1_000_000_000));
        object[] vendor = [new byte[2], Network(Encoder(spoke), 2), Network(packet, 2), Network(seconds, 4), Network(rest, 4),
            Row(spoke), Network(Bins, 2)];
        return family switch
        {
            "vendor" => ("messages/msg/RadarFftDataMessage", Ros2(Header(ns, ""), vendor)),
            "vendor without header" => ("messages/msg/RadarFftDataMessage", Ros2(vendor)),
            "navtech_msgs" => ("navtech_msgs/msg/RadarFftDataMsg",
                Ros2(Header(ns), 0.0, Encoder(spoke), (ushort)packet, 5u, 6u, Row(spoke), (ushort)Bins)),
            _ => ("navtech_radar_msgs/msg/FftSpoke", Ros2(
                Header(ns), Time(5), 1u, seconds, rest, (ushort)packet, Encoder(spoke), 0.0, (byte)8,
                    Row(spoke).Select(level => (ushort)level).ToArray())),
        };
    }

    private static byte[] Network(long value, int bytes) => [.. BitConverter.GetBytes(value).Take(bytes).Reverse()];
}
