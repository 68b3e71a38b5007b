using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4.Streams;
using ZstdSharp;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Decompresses chunks and messages into one reused buffer.</summary>
internal sealed class Unpacker : IDisposable
{
    // Memory follows what really comes out, never the size that a header claims. A step is also the most that a cut loses.
    private const int StepBytes = 1 << 16;

    private readonly ReusedBuffer _unpacked = new();
    private Decompressor? _zstd;

    public static bool IsZstd(ReadOnlySpan<byte> start) => start is [0x28, 0xB5, 0x2F, 0xFD, ..];

    /// <summary>Unpacks all of the input or, if it is known to be cut short, as much as it still gives.</summary>
    /// <exception cref="InvalidDataException">The input is damaged, or unpacks to more than the limit.</exception>
    public ReadOnlyMemory<byte> Unpack(string compression, ArraySegment<byte> packed, int limit, bool isCut = false)
    {
        if (compression is "" or "none") return packed;
        if (compression is not ("zstd" or "lz4" or "bz2"))
            throw new InvalidDataException("its compression is none of zstd, lz4 and bz2");

        int filled = 0;
        try
        {
            using Stream stream =
                Open(compression, new MemoryStream(packed.Array!, packed.Offset, packed.Count, writable: false));
            while (filled <= limit && stream.Read(_unpacked.Take(filled + StepBytes).AsSpan(filled)) is var read and > 0)
                filled += read;
        }
        // The three libraries report bad data with whatever exception it happens to cause.
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            _zstd?.Dispose();
            _zstd = null;
            if (!isCut) throw new InvalidDataException($"its {compression} data do not unpack", error);
        }
        return filled <= limit
            ? _unpacked.Take(filled)
            : throw new InvalidDataException($"it unpacks to more than {limit} bytes");
    }

    public void Dispose() => _zstd?.Dispose();

    private Stream Open(string compression, Stream packed) => compression switch
    {
        "zstd" => new DecompressionStream(packed, _zstd ??= new Decompressor()),
        "lz4" => LZ4Stream.Decode(packed),
        _ => new BZip2InputStream(packed),
    };
}
