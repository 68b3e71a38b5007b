using System.Buffers.Binary;
using System.IO.Compression;
using OpenCvSharp;
using RadLoc.Storage.Images;

namespace RadLoc.Storage.Tests.Images;

public sealed class ImageDecoderTests
{
    [Test]
    public void Every_png_filter_gives_what_libpng_gives([Values(1, 15, 16, 17, 400)] int width, [Values(2, 256)] int levels)
    {
        var random = new Random(width);
        byte[] png = PngOf(width, 200,
            [.. Enumerable.Range(0, 200 * (width + 1)).Select(i => (byte)random.Next(i % (width + 1) == 0 ? 5 : levels))]);
        using Mat expected = Cv2.ImDecode(png, ImreadModes.Unchanged);
        Assert.That(Pixels(new ImageDecoder().Decode(png, "")), Is.EqualTo(expected.AsSpan<byte>().ToArray()));
    }

    [TestCase(3, 1)]
    [TestCase(4, 1)]
    [TestCase(1, 256)]
    [TestCase(1, 257)]
    [TestCase(3, 257)]
    [TestCase(1, -1)]
    public void A_scan_saved_again_in_colour_or_16_bits_is_unchanged(int channels, int scale)
    {
        byte[] levels = [.. Enumerable.Range(0, 256).Select(level => (byte)level)];
        using Mat grey = Mat.FromPixelData(8, 32, MatType.CV_8UC1, levels), saved = new();
        Cv2.Merge([.. Enumerable.Repeat(grey, channels)], saved);
        if (scale != 1) saved.ConvertTo(saved, MatType.CV_16U, Math.Abs(scale));
        Assert.That(Pixels(new ImageDecoder().Decode(saved.ImEncode(".png"), "")), Is.EqualTo(levels));
    }

    [Test]
    public void A_jpeg_is_read()
    {
        using Mat grey = new(20, 30, MatType.CV_8UC1, Scalar.All(77));
        Assert.That(Pixels(new ImageDecoder().Decode(grey.ImEncode(".jpg"), "")),
            Has.Length.EqualTo(600).And.All.EqualTo(77).Within(1));
    }

    [Test]
    public void False_colour_is_refused()
    {
        using Mat colour = new(20, 30, MatType.CV_8UC3, new Scalar(84, 1, 68));
        Assert.That(() => new ImageDecoder().Decode(colour.ImEncode(".png"), "a"),
            Throws.TypeOf<BadInputException>().With.Message.Contains("in colour"));
    }

    [TestCase(100_000, "limit")]
    [TestCase(8_000, "damaged")]
    public void A_tiny_file_that_claims_a_huge_image_allocates_nothing_for_it(int side, string cause)
    {
        byte[] png = PngOf(side, side, [0, 0]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.That(() => new ImageDecoder().Decode(png, "a"), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(4 << 20));
    }

    [Test]
    public void Damage_gives_an_error_or_the_right_pixels_never_wrong_ones()
    {
        var random = new Random(1);
        byte[] png = PngOf(20, 20, [.. Enumerable.Range(0, 420).Select(_ => (byte)random.Next(5))]);
        byte[] clean = Pixels(new ImageDecoder().Decode(png, ""));
        int refused = 0;
        for (int at = 0; at < png.Length; at++)
        {
            byte[] flipped = [.. png];
            flipped[at] ^= (byte)(1 << random.Next(8));
            foreach (byte[] damaged in new[] { flipped, png[..at] })
            {
                try
                {
                    Assert.That(Pixels(new ImageDecoder().Decode(damaged, "")), Is.EqualTo(clean));
                }
                catch (BadInputException)
                {
                    refused++;
                }
            }
        }
        Assert.That(refused, Is.GreaterThan(png.Length));
    }

    [Test]
    public void Damage_behind_right_checksums_ends_in_an_image_or_our_own_error([Values] bool inRows)
    {
        var random = new Random(1);
        byte[] rows = [.. Enumerable.Range(0, 420).Select(_ => (byte)random.Next(5))], png = PngOf(20, 20, rows);
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest)) zlib.Write(rows);
        byte[] Wrapped(byte[] fields) => fields.Length < 13
            ? fields
            : [.. png[..8], .. Chunk([.. "IHDR"u8, .. fields[..13]]), .. Chunk([.. "IDAT"u8, .. fields[13..]]), .. png[^12..]];

        Assert.That(new ImageDecoder().Decode(Wrapped([.. png[16..29], .. packed.ToArray()]), "").Width, Is.EqualTo(20));
        Damage.Try(inRows ? rows : [.. png[16..29], .. packed.ToArray()], rounds: 1000,
            damaged => new ImageDecoder().Decode(inRows ? PngOf(20, 20, damaged is [] ? [0] : damaged) : Wrapped(damaged), ""));
    }

    [Test]
    public void Transposition_agrees_with_its_definition([Values(16, 17, 47)] int width, [Values(16, 31, 400)] int height)
    {
        byte[] pixels = new byte[(width + 3) * height], buffer = [];
        new Random(1).NextBytes(pixels);
        Assert.That(Pixels(Transposition.Of(new GreyImage(pixels, width, height, width + 3), ref buffer)),
            Is.EqualTo(
            from x in Enumerable.Range(0, width) from y in Enumerable.Range(0, height) select pixels[y * (width + 3) + x]));
    }

    private static byte[] Pixels(GreyImage image) =>
        [.. Enumerable.Range(0, image.Height).SelectMany(row => image.Row(row).ToArray())];

    /// <summary>A grey PNG of rows that are already filtered, with its data in two chunks.</summary>
    private static byte[] PngOf(int width, int height, byte[] filteredRows)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest)) zlib.Write(filteredRows);
        byte[] data = packed.ToArray();
        return
        [
            0x89, .. "PNG\r\n\x1A\n"u8,
                .. Chunk([.. "IHDR"u8, .. BigEndian((uint)width), .. BigEndian((uint)height), 8, 0, 0, 0, 0]),
            .. Chunk([.. "IDAT"u8, .. data[..5]]), .. Chunk([.. "IDAT"u8, .. data[5..]]), .. Chunk([.. "IEND"u8]),
        ];
    }

    private static byte[] Chunk(byte[] typeAndData)
    {
        uint crc = uint.MaxValue;
        foreach (byte next in typeAndData)
        {
            crc ^= next;
            for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1) * 0xEDB88320;
        }
        return [.. BigEndian((uint)typeAndData.Length - 4), .. typeAndData, .. BigEndian(~crc)];
    }

    private static byte[] BigEndian(uint value) => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(value));
}
