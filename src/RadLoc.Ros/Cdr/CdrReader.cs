using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace RadLoc.Ros.Cdr;

/// <summary>
/// Reads the fields of a serialised ROS 2 message, in either byte order. Whatever the bytes, it throws only
/// <see cref="BadInputException"/>, and allocates no more than the message could hold.
/// </summary>
internal sealed class CdrReader
{
    public const int HeaderBytes = 4;

    private readonly ReadOnlyMemory<byte> _body;
    private readonly bool _swap;
    private int _position;

    /// <param name="message">Starts with the four encapsulation bytes.</param>
    /// <param name="isRos1">ROS 1 has the same fields, little-endian, with no encapsulation and no padding.</param>
    public CdrReader(ReadOnlyMemory<byte> message, bool isRos1 = false)
    {
        if (isRos1)
        {
            (IsRos1, _swap, _body) = (true, !BitConverter.IsLittleEndian, message);
            return;
        }
        if (message.Span is not [0, 0 or 1, _, _, ..])
        {
            string start = Convert.ToHexString(message.Span[..Math.Min(HeaderBytes, message.Length)]);
            throw new BadInputException($"The message of {message.Length} bytes starts with '{start}', so it is not plain CDR.");
        }
        _swap = (message.Span[1] == 1) != BitConverter.IsLittleEndian;
        _body = message[HeaderBytes..];
    }

    public bool IsRos1 { get; }

    public bool IsBigEndian => _swap == BitConverter.IsLittleEndian;

    public int Remaining => _body.Length - _position;

    /// <summary>Reads one number.</summary>
    public T Read<T>() where T : unmanaged
    {
        Span<T> value = stackalloc T[1];
        Fill(value);
        return value[0];
    }

    public bool ReadBool() => Read<byte>() != 0;

    public string ReadString()
    {
        ReadOnlySpan<byte> text = ReadBytes().Span;
        return Encoding.UTF8.GetString(text is [.., 0] ? text[..^1] : text);
    }

    /// <summary>
    /// Reads a <c>uint8[]</c>, or wider numbers in the message's byte order, as a slice of the message without copying it.
    /// </summary>
    public ReadOnlyMemory<byte> ReadBytes(int bytesEach = 1) => Take(ReadCount(bytesEach) * bytesEach, alignment: bytesEach);

    /// <summary>Reads a sequence of numbers.</summary>
    public T[] ReadSequence<T>() where T : unmanaged => ReadArray<T>(ReadCount(Unsafe.SizeOf<T>()));

    /// <summary>Reads a fixed array of numbers.</summary>
    public T[] ReadArray<T>(int length) where T : unmanaged
    {
        var values = new T[length];
        if (length > 0) Fill<T>(values);
        return values;
    }

    /// <summary>Reads the length of a sequence, and refuses one that the rest of the message cannot hold.</summary>
    public int ReadCount(int leastBytesEach)
    {
        uint count = Read<uint>();
        return (long)count * leastBytesEach <= Remaining
            ? (int)count
            : throw new BadInputException($"The message announces {count} items where only {Remaining} bytes are left.");
    }

    private void Fill<T>(Span<T> values) where T : unmanaged
    {
        int size = Unsafe.SizeOf<T>();
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        Take(bytes.Length, size).Span.CopyTo(bytes);
        for (int at = 0; _swap && at < bytes.Length; at += size) bytes.Slice(at, size).Reverse();
    }

    private ReadOnlyMemory<byte> Take(int count, int alignment)
    {
        int start = IsRos1 ? _position : (_position + alignment - 1) & -alignment;
        if (count > _body.Length - start)
            throw new BadInputException(
                $"The message ends after {_body.Length + (IsRos1 ? 0 : HeaderBytes)} bytes, before its last field.");
        _position = start + count;
        return _body.Slice(start, count);
    }
}
