using System.Buffers.Binary;

namespace RadLoc.Storage.Images;

/// <summary>Decodes PNG and JPEG to grey. An image lives in this decoder's buffers until it decodes the next.</summary>
internal sealed class ImageDecoder
{
    public const int MaxFileBytes = 256 << 20;

    private byte[] _file = [];
    private byte[] _packed = [];
    private byte[] _pixels = [];

    public GreyImage Read(string path) => Decode(Load(path), path);

    /// <summary>Decodes a file's bytes. <paramref name="source"/> names them in errors.</summary>
    public GreyImage Decode(ReadOnlySpan<byte> encoded, string source)
    {
        (long width, long height) = GreyPng.SizeOf(encoded) ?? JpegSize(encoded) ?? throw new BadInputException(
            $"{source} is {(encoded.IsEmpty ? "empty" : "not a PNG or JPEG image")}. Fetch it again, or remove it.");
        if (width < 1 || height < 1 || width > GreyImage.MaxPixels / height)
            throw new BadInputException(
                $"{source} claims to be {width} x {height}; the limit is {GreyImage.MaxPixels} pixels. Is it damaged?");

        GreyImage? image = GreyPng.Covers(encoded)
            ? GreyPng.Decode(encoded, ref _packed, ref _pixels)
            : OpenCvCodec.Decode(encoded, source, ref _pixels);
        return image ?? throw new BadInputException($"{source} is damaged or cut short. Fetch it again, or remove it.");
    }

    /// <summary>The width of a PNG file, from its header alone. Null if it cannot be read.</summary>
    public static long? WidthOf(string path)
    {
        try
        {
            Span<byte> start = stackalloc byte[64];
            using FileStream file = File.OpenRead(path);
            return GreyPng.SizeOf(start[..file.Read(start)])?.Width;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private ReadOnlySpan<byte> Load(string path)
    {
        int length = FileErrors.Reading(path, () =>
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            if (!file.CanSeek || file.Length > MaxFileBytes)
                throw new BadInputException(
                    $"{path} is not a plain file within the limit of {MaxFileBytes >> 20} MiB. Is it a scan?");
            int size = (int)file.Length;

            // Files differ a little in length, and the slack saves growing for each new longest.
            if (_file.Length < size) _file = new byte[size + size / 4];
            file.ReadExactly(_file, 0, size);
            return size;
        });
        return _file.AsSpan(0, length);
    }

    /// <summary>Walks the segments to the frame header, so that the size is known before anything is allocated.</summary>
    private static (long Width, long Height)? JpegSize(ReadOnlySpan<byte> jpeg)
    {
        if (jpeg is not [0xFF, 0xD8, ..]) return null;
        for (int at = 2; at + 9 <= jpeg.Length && jpeg[at] == 0xFF; at += 2 + Word(jpeg, at + 2))
        {
            if (jpeg[at + 1] is >= 0xC0 and <= 0xCF and not (0xC4 or 0xC8 or 0xCC))
                return (Word(jpeg, at + 7), Word(jpeg, at + 5));
        }
        return null;
    }

    private static int Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);
}
