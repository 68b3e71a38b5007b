using System.Buffers;
using System.IO.Compression;
using System.Runtime.InteropServices;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Fleet;

/// <summary>
/// Turns a message, with the details of its keyframes, loops and fixes, into a <see cref="FleetExchange"/> and back.
/// </summary>
internal static class Wire
{
    private const int MostValues = 1 << 16;

    public static byte[] Encode(FleetMessage message)
    {
        double[] values = [.. KeyframesOf(message).Select(keyframe => keyframe.Height)
            .Concat(message.Loops.Select(loop => loop.Calibration))
            .Concat(message.Fixes.Select(fix => fix.Timing))
            .SelectMany(detail => detail.Prepend(detail.Length))];
        byte[] details = new byte[BrotliEncoder.GetMaxCompressedLength(values.Length * sizeof(double))];
        BrotliEncoder.TryCompress(MemoryMarshal.AsBytes(values.AsSpan()), details, out int length, quality: 4, window: 18);
        return Serialization.Encode(new FleetExchange(message, details[..length]));
    }

    /// <exception cref="BadInputException">It says what is wrong.</exception>
    public static FleetMessage Decode(byte[] bytes)
    {
        var (message, details) = Serialization.Decode<FleetExchange>(bytes);
        double[] values = ArrayPool<double>.Shared.Rent(MostValues);
        try
        {
            bool isWhole = BrotliDecoder.TryDecompress(details, MemoryMarshal.AsBytes(values.AsSpan()), out int length);
            int at = 0, end = isWhole ? length / sizeof(double) : 0;
            double[] Next() => at < end && values[at] is >= 0 and var count && count < end - at
                ? values[++at..(at += (int)count)]
                : throw new BadInputException("The details of its keyframes, loops and fixes are cut short.");
            foreach (FleetKeyframe keyframe in KeyframesOf(message)) keyframe.Height = Next();
            foreach (FleetLoop loop in message.Loops) loop.Calibration = Next();
            foreach (FleetFix fix in message.Fixes) fix.Timing = Next();
            return message;
        }
        finally
        {
            ArrayPool<double>.Shared.Return(values);
        }
    }

    private static IEnumerable<FleetKeyframe> KeyframesOf(FleetMessage message) =>
        message.Sessions.SelectMany(session => session.Keyframes);
}
