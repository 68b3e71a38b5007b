using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RadLoc.Storage.Images;

/// <summary>
/// Decodes the one kind of PNG that datasets use: 8-bit grey, not interlaced. Decoding is most of the time of a replay,
/// and OpenCV has a slower zlib than .NET and allocates each image anew.
/// </summary>
internal static class GreyPng
{
    private const int FirstChunkAfterHeader = 33;

    private static ReadOnlySpan<byte> Start =>
        [0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A, 0, 0, 0, 13, 0x49, 0x48, 0x44, 0x52];

    /// <summary>The size of any kind of PNG, or null if this is none.</summary>
    public static (long Width, long Height)? SizeOf(ReadOnlySpan<byte> png) =>
        png.Length >= FirstChunkAfterHeader && png.StartsWith(Start)
        ? (BinaryPrimitives.ReadUInt32BigEndian(png[16..]), BinaryPrimitives.ReadUInt32BigEndian(png[20..]))
        : null;

    public static bool Covers(ReadOnlySpan<byte> png) => SizeOf(png) is not null && png[24..29] is [8, 0, 0, 0, 0];

    /// <summary>Null if the file is damaged. The buffers grow if they must.</summary>
    public static GreyImage? Decode(ReadOnlySpan<byte> png, ref byte[] packed, ref byte[] pixels)
    {
        var (width, height) = ((int, int))SizeOf(png)!.Value;
        int stride = width + 1, size = stride * height;
        if (packed.Length < png.Length) packed = new byte[png.Length + png.Length / 4];
        if (Gather(png, packed) is not { } length || size / 1100 > length) return null; // Deflate shrinks at most 1032 times.

        // A row of zeros goes first, as the filters of the top row refer to one.
        if (pixels.Length < stride + size) pixels = new byte[stride + size];
        pixels.AsSpan(0, stride).Clear();
        if (!Inflate(packed, length, pixels.AsSpan(stride, size))) return null;
        for (int at = stride; at <= size; at += stride)
        {
            if (!Unfilter(pixels[at], pixels.AsSpan(at + 1, width), pixels.AsSpan(at + 1 - stride, width))) return null;
        }
        return new GreyImage(pixels.AsMemory(stride + 1), width, height, stride);
    }

    /// <summary>Joins the data chunks and returns their length, or null if the file stops before its end.</summary>
    private static int? Gather(ReadOnlySpan<byte> png, Span<byte> packed)
    {
        int length = 0;
        for (ReadOnlySpan<byte> rest = png[FirstChunkAfterHeader..]; rest.Length >= 12;)
        {
            uint size = BinaryPrimitives.ReadUInt32BigEndian(rest);
            if (size > rest.Length - 12) break;
            if (rest[4..8].SequenceEqual("IEND"u8)) return length;
            if (rest[4..8].SequenceEqual("IDAT"u8))
            {
                rest.Slice(8, (int)size).CopyTo(packed[length..]);
                length += (int)size;
            }
            rest = rest[(12 + (int)size)..];
        }
        return null;
    }

    private static bool Inflate(byte[] packed, int length, Span<byte> rows)
    {
        try
        {
            // Reading on to the end makes zlib compare its checksum, which stands in for those of the chunks.
            using var stream = new ZLibStream(new MemoryStream(packed, 0, length), CompressionMode.Decompress);
            return stream.ReadAtLeast(rows, rows.Length, throwOnEndOfStream: false) == rows.Length && stream.ReadByte() < 0;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return false;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Unfilter(byte filter, Span<byte> row, ReadOnlySpan<byte> above)
    {
        switch (filter)
        {
            case 1:
                AddLeft(row);
                break;
            case 2:
                TensorPrimitives.Add(row, above, row);
                break;
            case 3:
                for (int i = 0, left = 0; i < row.Length; i++) left = row[i] = (byte)(row[i] + ((left + above[i]) >> 1));
                break;
            case 4:
                AddPaeth(row, above);
                break;
        }
        return filter <= 4;
    }

    /// <summary>A running sum, sixteen bytes at a time. An index past the end of a shuffle gives zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddLeft(Span<byte> row)
    {
        Vector128<byte> carry = Vector128<byte>.Zero;
        int i = 0;
        for (; i + 16 <= row.Length; i += 16)
        {
            Vector128<byte> sum = Vector128.Create<byte>(row.Slice(i, 16));
            sum += Vector128.Shuffle(sum, Vector128.Create(255, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14));
            sum += Vector128.Shuffle(sum, Vector128.Create(255, 255, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13));
            sum += Vector128.Shuffle(sum, Vector128.Create(255, 255, 255, 255, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11));
            sum += Vector128.Shuffle(sum, Vector128.Create(255, 255, 255, 255, 255, 255, 255, 255, 0, 1, 2, 3, 4, 5, 6, 7));
            sum += carry;
            sum.CopyTo(row.Slice(i, 16));
            carry = Vector128.Shuffle(sum, Vector128.Create((byte)15));
        }
        for (byte left = carry[0]; i < row.Length; i++) left = row[i] += left;
    }

    /// <summary>Chooses with masks, as on radar noise a branch would be mispredicted at every other pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPaeth(Span<byte> row, ReadOnlySpan<byte> above)
    {
        for (int i = 0, left = 0, corner = 0; i < row.Length; i++)
        {
            // The neighbour nearest to left + up - corner is the corner only while that lies well between the other two.
            int up = above[i], lean = 3 * corner - up - left;
            int swap = (left - up) & ((left - up) >> 31), low = up + swap, high = left - swap;
            int guess = low + ((corner - low) & ((lean - high) >> 31));
            guess = high + ((guess - high) & ((low - lean) >> 31));
            left = row[i] = (byte)(row[i] + guess);
            corner = up;
        }
    }
}
