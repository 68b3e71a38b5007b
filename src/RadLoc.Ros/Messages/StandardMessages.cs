using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("builtin_interfaces/msg/Time")]
internal readonly record struct RosTime(int Sec, uint Nanosec)
{
    private const long Second = 1_000_000_000;

    public long Ns => Sec * Second + Nanosec;

    /// <summary>Whether the message's 32-bit seconds can hold this stamp.</summary>
    public static bool CanHold(long ns) => FromNs(ns).Ns == ns;

    public static RosTime FromNs(long ns)
    {
        var (seconds, rest) = Math.DivRem(ns, Second);
        return rest < 0 ? new RosTime((int)(seconds - 1), (uint)(rest + Second)) : new RosTime((int)seconds, (uint)rest);
    }
}

[Message("builtin_interfaces/msg/Duration")]
internal readonly record struct RosDuration(int Sec, uint Nanosec);

[Message("std_msgs/msg/Header")]
internal sealed record Header(RosTime Stamp, string FrameId)
{
    public long StampNs => Stamp.Ns;

    public static Header At(long stampNs, string frameId = "") => new(RosTime.FromNs(stampNs), frameId);
}

[Message("std_msgs/msg/Bool")]
internal sealed record BoolMessage(bool Data);

[Message("std_msgs/msg/Empty")]
internal sealed record EmptyMessage;

[Message("std_msgs/msg/ColorRGBA")]
internal readonly record struct ColorRgba(float R, float G, float B, float A);

[Message("std_srvs/srv/Trigger_Request")]
internal sealed record TriggerRequest;

[Message("std_srvs/srv/Trigger_Response")]
internal sealed record TriggerResponse(bool Success, string Message);

[Message("rosgraph_msgs/msg/Clock")]
internal sealed record ClockMessage(RosTime Clock);

[Message("sensor_msgs/msg/Image")]
internal sealed record ImageMessage(
    Header Header, uint Height, uint Width, string Encoding, byte IsBigendian, uint Step, ReadOnlyMemory<byte> Data);

[Message("sensor_msgs/msg/CompressedImage")]
internal sealed record CompressedImageMessage(Header Header, string Format, ReadOnlyMemory<byte> Data);

[Message("diagnostic_msgs/msg/DiagnosticArray")]
internal sealed record DiagnosticArray(Header Header, DiagnosticStatus[] Status);

[Message("diagnostic_msgs/msg/DiagnosticStatus")]
internal sealed record DiagnosticStatus(
    [Field(Octet = true)] byte Level, string Name, string Message, string HardwareId, KeyValue[] Values)
{
    public const byte Ok = 0, Warn = 1, Error = 2;
}

[Message("diagnostic_msgs/msg/KeyValue")]
internal sealed record KeyValue(string Key, string Value);
