using Microsoft.Win32.SafeHandles;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Memory that grows to the largest record met, so that reading allocates nothing for each scan.</summary>
internal sealed class ReusedBuffer
{
    private byte[] _bytes = [];

    /// <summary>The first bytes of the buffer. What it held before is kept.</summary>
    public ArraySegment<byte> Take(int count)
    {
        if (count > _bytes.Length) Array.Resize(ref _bytes, count + count / 2);
        return new ArraySegment<byte>(_bytes, 0, count);
    }

    /// <summary>Reads part of a file. The result is shorter than asked only where the file ends.</summary>
    public ArraySegment<byte> Read(SafeFileHandle file, long offset, int count)
    {
        ArraySegment<byte> bytes = Take(count);
        int filled = 0;
        while (filled < count && RandomAccess.Read(file, bytes.AsSpan(filled), offset + filled) is var read and > 0)
            filled += read;
        return bytes[..filled];
    }
}
