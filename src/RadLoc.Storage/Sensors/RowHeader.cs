using System.Buffers.Binary;
using RadLoc.Storage.Images;

namespace RadLoc.Storage.Sensors;

/// <summary>The bytes before each spoke in Oxford's form: Unix time in 64 bits, encoder count in 16, and a flag.</summary>
internal static class RowHeader
{
    public const int Bytes = 11;

    /// <summary>Microseconds or nanoseconds, depending on the dataset.</summary>
    public static long Time(ReadOnlySpan<byte> row) => BinaryPrimitives.ReadInt64LittleEndian(row);

    public static ushort Encoder(ReadOnlySpan<byte> row) => BinaryPrimitives.ReadUInt16LittleEndian(row[8..]);

    public static bool FlagIsSet(ReadOnlySpan<byte> row) => row[10] == 255;

    /// <summary>The times in the headers of an image that has them, in either orientation.</summary>
    public static SpokeTimes? TimesIn(GreyImage image)
    {
        if (Math.Min(image.Width, image.Height) < ScanShape.MinSide) return null;
        byte[] turned = [];
        if (!IsIn(image) && image.Width <= PolarScan.MaxSpokes)
            image = Transposition.Of(image with { Height = ScanShape.MinSide }, ref turned);
        if (image.Height > PolarScan.MaxSpokes || !IsIn(image)) return null;

        Span<long> times = stackalloc long[image.Height];
        for (int row = 0; row < times.Length; row++) times[row] = Time(image.Row(row));
        return SpokeTimes.Of(times);
    }

    /// <summary>
    /// Whether the rows start with times that creep forwards. Received power does not: it changes either way, in
    /// its high bytes too, or stays the same where it is blanked or saturated.
    /// </summary>
    public static bool IsIn(GreyImage image)
    {
        int forwards = 0, others = 0;
        for (int row = 1; row < image.Height; row++)
        {
            long before = Time(image.Row(row - 1)), now = Time(image.Row(row));
            if (before == 0 || now == 0 || now == before) continue;
            if (before > 0 && now > before && now - before < 100_000_000) forwards++;
            else others++;
        }
        return forwards >= 8 && forwards > 9 * others;
    }
}
