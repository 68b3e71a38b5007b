using System.Text;

namespace RadLoc.Ros.Tests.Radar;

/// <summary>Serialises fields as the drivers' .msg files list them, without the product's message records.</summary>
internal static class Wire
{
    public const long StartNs = 1_700_000_000_000_000_123;

    /// <summary>An array is a sequence, and an <c>object[]</c> a nested message.</summary>
    public static byte[] Ros2(params object[] fields) => [0, 1, 0, 0, .. Pack([], fields, isRos1: false)];

    public static byte[] Ros1(params object[] fields) => [.. Pack([], fields, isRos1: true)];

    public static object[] Time(long ns) => [(int)(ns / 1_000_000_000), (uint)(ns % 1_000_000_000)];

    public static object[] Header(long stampNs, string frame = "radar") => [new Ros1Only(7u), Time(stampNs), frame];

    public static object[] Image(object[] header, int height, int width, string encoding, int step, byte[] data,
        bool bigEndian = false) =>
        [header, height, width, encoding, (byte)(bigEndian ? 1 : 0), step, data];

    public static object[] Odometry(long stampNs, double x, string childFrame = "radar") =>
        [Header(stampNs, "odom"), childFrame, x, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, .. Enumerable.Repeat<object>(0.0, 36 + 6 + 36)];

    private static List<byte> Pack(List<byte> bytes, object[] fields, bool isRos1)
    {
        foreach (object field in fields)
        {
            if (field is object[] nested) Pack(bytes, nested, isRos1);
            else if (field is Ros1Only only) Pack(bytes, isRos1 ? [only.Value] : [], isRos1);
            else if (field is string text) Pack(bytes, [Encoding.UTF8.GetBytes(isRos1 ? text : text + "\0")], isRos1);
            else if (field is byte[] data) Pack(bytes, [data.Length], isRos1).AddRange(data);
            else if (field is Array items) Pack(bytes, [items.Length, .. items.Cast<object>()], isRos1);
            else
            {
                byte[] number = field is float single ? BitConverter.GetBytes(single) : Bags.TestBags.Bytes(field);
                while (!isRos1 && bytes.Count % number.Length != 0) bytes.Add(0xAA);
                bytes.AddRange(number);
            }
        }
        return bytes;
    }

    private sealed record Ros1Only(object Value);
}
