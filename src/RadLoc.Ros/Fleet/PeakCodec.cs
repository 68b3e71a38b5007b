using System.IO.Compression;
using RadLoc.Scans;

namespace RadLoc.Ros.Fleet;

/// <summary>
/// Packs a scan's peaks for the wire, as FleetScan.msg says. They are rounded to about a radar's own resolution, which a
/// registration of thousands averages out, and sorted along a Z-order curve, where neighbours differ little.
/// </summary>
internal static class PeakCodec
{
    public const float StepMetres = 0.2f;

    private const int Bits = 10, Zero = 1 << (Bits - 1), Planes = 4;

    public static byte[] Compress(byte[] peaks)
    {
        uint[] words = new uint[Peak.CountIn(peaks)];
        float scale = Peak.ScaleOf(peaks);
        for (int i = 0; i < words.Length; i++)
        {
            var (x, y, strength) = Peak.Unpack(peaks, i);
            words[i] = Shuffle(StepsOf(x / scale) | StepsOf(y / scale) << Bits, toCurve: true) << 8
                | (uint)MathF.Round(MathF.Sqrt(strength));
        }
        Array.Sort(words);

        byte[] planes = new byte[words.Length * Planes];
        for (int i = 0; i < words.Length; i++)
        {
            uint step = words[i] - (i == 0 ? 0 : words[i - 1] & ~0xFFu);
            for (int plane = 0; plane < Planes; plane++) planes[plane * words.Length + i] = (byte)(step >> 8 * plane);
        }

        // A flush gives each plane a code of its own.
        using var packed = new MemoryStream();
        using (var brotli = new BrotliStream(packed, CompressionLevel.Optimal))
        {
            for (int plane = 0; plane < Planes; plane++, brotli.Flush()) brotli.Write(planes, plane * words.Length, words.Length);
            brotli.Write(peaks.AsSpan(planes.Length));
        }
        return packed.ToArray();
    }

    /// <summary>Whatever the bytes, the peaks are within reach at a valid scale.</summary>
    /// <exception cref="BadInputException">They are not peaks, or are more than a scan has.</exception>
    public static byte[] Expand(byte[] packed)
    {
        byte[] planes = new byte[Peak.MostBytes];
        if (!BrotliDecoder.TryDecompress(packed, planes, out int length) || !Peak.IsValid(planes.AsSpan(0, length)))
            throw new BadInputException($"A scan's peaks cannot be unpacked, or are more than {EchoFinder.MaxEchoes}.");

        int count = length / Planes;
        byte[] peaks = planes[..length];
        uint word = 0;
        for (int i = 0; i < count; i++)
        {
            word &= ~0xFFu;
            for (int plane = 0; plane < Planes; plane++) word += (uint)planes[plane * count + i] << 8 * plane;
            uint position = Shuffle(word >> 8, toCurve: false), root = word & 0xFF;
            new Peak(MetresOf(position % (1 << Bits)), MetresOf(position >> Bits), root * root).Pack(peaks, i);
        }
        return peaks;
    }

    // A quarter of the stored positions lie half-way between two steps, and must not all go the same way.
    private static uint StepsOf(float metres) =>
        (uint)Math.Clamp(Math.Round(Math.Round(metres / StepMetres, 2), MidpointRounding.ToEven) + Zero, 1, 2 * Zero - 1);

    private static float MetresOf(uint steps) => (Math.Max(1, (int)steps) - Zero) * StepMetres;

    /// <summary>Interleaves the bits of x with those of y, or parts them again.</summary>
    private static uint Shuffle(uint position, bool toCurve)
    {
        uint shuffled = 0;
        for (int apart = 0; apart < 2 * Bits; apart++)
        {
            int onCurve = apart % Bits * 2 + apart / Bits;
            shuffled |= toCurve ? (position >> apart & 1) << onCurve : (position >> onCurve & 1) << apart;
        }
        return shuffled;
    }
}
