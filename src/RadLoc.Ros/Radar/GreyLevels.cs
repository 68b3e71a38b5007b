using System.Buffers.Binary;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Images;

namespace RadLoc.Ros.Radar;

/// <summary>
/// Turns the pixels of an image message into eight-bit grey levels, which for a Navtech radar are half decibels.
/// </summary>
internal sealed class GreyLevels
{
    /// <summary>A Navtech 16-bit sample is 8.8 fixed point, and reads 141.5 for 96.5 dB.</summary>
    public const float NavtechLevelsPerWord = 2 * 96.5f / 141.5f / 256;

    private byte[] _grey = [];

    /// <summary>The result points into the message if that is already eight-bit grey, and into a reused buffer if not.</summary>
    /// <param name="image">The message.</param>
    /// <param name="levelsPerWord">The scale of 16-bit pixels, where the driver states it.</param>
    /// <exception cref="BadInputException">The encoding is not known, or the sizes disagree.</exception>
    public GreyImage Of(ImageMessage image, float? levelsPerWord = null)
    {
        int pixelBytes = image.Encoding switch
        {
            "mono8" or "8UC1" => 1,
            "mono16" or "16UC1" => 2,
            "rgb8" or "bgr8" or "8UC3" => 3,
            "32FC1" => 4,
            _ => throw new BadInputException(
                $"The image's encoding is '{image.Encoding}'. A polar scan must be mono8, 8UC1, mono16, 16UC1 or 32FC1."),
        };
        GreyImage bytes = BytesOf(image, pixelBytes);
        bool bigEndian = image.IsBigendian != 0;

        // HeRCULES's player loads its scans in colour and still calls them mono8. Real padding does not repeat each pixel.
        if (pixelBytes == 1 && bytes.Stride == 3 * bytes.Width && bytes.Pixels.Length >= (long)bytes.Stride * bytes.Height
            && IsGreyInColour(bytes with { Width = bytes.Stride }))
        {
            (bytes, pixelBytes) = (bytes with { Width = bytes.Stride }, 3);
        }
        else if (pixelBytes == 3 && !IsGreyInColour(bytes))
        {
            throw new BadInputException(
                $"The image is in colour ({image.Encoding}), so it is not a polar scan. Check the topic.");
        }

        return pixelBytes switch
        {
            1 => bytes,
            2 when levelsPerWord is { } scale => Scaled(bytes, new Words(bigEndian), scale),
            2 => Scaled(bytes, new OneByte(2, bigEndian == UsesHighByte(bytes, bigEndian) ? 0 : 1), 1),
            3 => Scaled(bytes, new OneByte(3, 0), 1),
            _ => Scaled(bytes, new Floats(bigEndian), Exceeds(bytes, new Floats(bigEndian), 1.5f) ? 1 : 255),
        };
    }

    /// <summary>Converts one spoke of 16-bit samples.</summary>
    public ReadOnlyMemory<byte> OfWords(ReadOnlyMemory<byte> words, bool bigEndian, float levelsPerWord) =>
        Scaled(new GreyImage(words, words.Length, 1, words.Length), new Words(bigEndian), levelsPerWord).Pixels;

    /// <summary>The message's rows as plain bytes, once it is known that they are all there.</summary>
    private static GreyImage BytesOf(ImageMessage image, int pixelBytes)
    {
        if (image.Width == 0 || image.Height == 0 || (ulong)image.Width * image.Height > GreyImage.MaxPixels)
            throw new BadInputException(
                $"The image is {image.Width} x {image.Height}. A scan has from 1 to {GreyImage.MaxPixels} pixels.");

        // Messages filled in by hand often leave the step at zero.
        long rowBytes = image.Width * pixelBytes, step = image.Step == 0 ? rowBytes : image.Step;
        if (step < rowBytes || step > image.Data.Length || (image.Height - 1) * step + rowBytes > image.Data.Length)
        {
            throw new BadInputException(
                $"The image's {image.Data.Length} bytes do not hold {image.Width} x {image.Height} pixels of {image.Encoding} " +
                $"at a step of {image.Step}. Check the program that publishes it.");
        }
        return new GreyImage(image.Data, (int)rowBytes, (int)image.Height, (int)step);
    }

    private static bool IsGreyInColour(GreyImage bytes)
    {
        for (int y = 0; y < bytes.Height; y++)
        {
            ReadOnlySpan<byte> row = bytes.Row(y);
            for (int x = 0; x < row.Length; x += 3)
            {
                if (row[x] != row[x + 1] || row[x] != row[x + 2]) return false;
            }
        }
        return true;
    }

    /// <summary>Drivers widen eight-bit power without scaling it, so the high byte counts only if it is used at all.</summary>
    private static bool UsesHighByte(GreyImage bytes, bool bigEndian)
    {
        if (Exceeds(bytes, new Words(bigEndian), 4095)) return true;
        if (!Exceeds(bytes, new Words(bigEndian), 255)) return false;
        throw new BadInputException(
            "The image's 16-bit values pass 255 but stay under 4096, so they fill neither 8 bits nor 16. "
            + "Scale them to 0 to 255.");
    }

    private static bool Exceeds<TPixels>(GreyImage bytes, TPixels pixels, float limit) where TPixels : struct, IPixels
    {
        for (int y = 0; y < bytes.Height; y++)
        {
            ReadOnlySpan<byte> row = bytes.Row(y);
            for (int at = 0; at < row.Length; at += pixels.Bytes)
            {
                if (pixels.First(row[at..]) is var value && value > limit && float.IsFinite(value)) return true;
            }
        }
        return false;
    }

    private GreyImage Scaled<TPixels>(GreyImage bytes, TPixels pixels, float scale) where TPixels : struct, IPixels
    {
        int width = bytes.Width / pixels.Bytes, size = width * bytes.Height;
        if (_grey.Length < size) _grey = new byte[size];
        for (int y = 0; y < bytes.Height; y++)
        {
            ReadOnlySpan<byte> row = bytes.Row(y);
            Span<byte> grey = _grey.AsSpan(y * width, width);

            // The conversion to int saturates, and takes NaN to zero.
            for (int x = 0; x < grey.Length; x++)
                grey[x] = (byte)Math.Clamp((int)(pixels.First(row[(x * pixels.Bytes)..]) * scale + 0.5f), 0, 255);
        }
        return new GreyImage(_grey.AsMemory(0, size), width, bytes.Height, width);
    }

    /// <summary>Implemented by structs, so that each encoding gets a loop of its own with the read inlined.</summary>
    private interface IPixels
    {
        int Bytes { get; }

        float First(ReadOnlySpan<byte> bytes);
    }

    private readonly struct Words(bool bigEndian) : IPixels
    {
        public int Bytes => 2;

        public float First(ReadOnlySpan<byte> bytes) =>
            bigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes);
    }

    private readonly struct OneByte(int pixelBytes, int index) : IPixels
    {
        public int Bytes => pixelBytes;

        public float First(ReadOnlySpan<byte> bytes) => bytes[index];
    }

    private readonly struct Floats(bool bigEndian) : IPixels
    {
        public int Bytes => 4;

        public float First(ReadOnlySpan<byte> bytes) =>
            bigEndian ? BinaryPrimitives.ReadSingleBigEndian(bytes) : BinaryPrimitives.ReadSingleLittleEndian(bytes);
    }
}
