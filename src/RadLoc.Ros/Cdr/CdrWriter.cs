using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace RadLoc.Ros.Cdr;

/// <summary>Serialises a ROS 2 message in this machine's byte order. Its buffer is kept from one message to the next.</summary>
internal sealed class CdrWriter
{
    private readonly ArrayBufferWriter<byte> _buffer = new(1024);

    public CdrWriter() => Reset();

    /// <summary>The message so far, with its encapsulation bytes. Valid until the next write.</summary>
    public ReadOnlySpan<byte> Written => _buffer.WrittenSpan;

    /// <summary>Starts a new message.</summary>
    public void Reset()
    {
        _buffer.ResetWrittenCount();
        _buffer.Write<byte>([0, BitConverter.IsLittleEndian ? (byte)1 : (byte)0, 0, 0]);
    }

    /// <summary>Writes one number or bool.</summary>
    public void Write<T>(T value) where T : unmanaged => WriteArray([value]);

    public void WriteString(string text)
    {
        Write(Encoding.UTF8.GetByteCount(text) + 1);
        Encoding.UTF8.GetBytes(text, _buffer);
        Write<byte>(0);
    }

    public void WriteSequence<T>(ReadOnlySpan<T> values) where T : unmanaged
    {
        Write(values.Length);
        WriteArray(values);
    }

    /// <summary>Writes a fixed array, which has no count.</summary>
    public void WriteArray<T>(ReadOnlySpan<T> values) where T : unmanaged
    {
        if (values.IsEmpty) return;
        int padding = -(_buffer.WrittenCount - CdrReader.HeaderBytes) & (Unsafe.SizeOf<T>() - 1);
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        Span<byte> target = _buffer.GetSpan(padding + bytes.Length);
        target[..padding].Clear();
        bytes.CopyTo(target[padding..]);
        _buffer.Advance(padding + bytes.Length);
    }
}
