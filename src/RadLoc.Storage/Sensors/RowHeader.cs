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

    /// <summary>The time of the first, middle or last spoke, if the rows have headers that hold a date.</summary>
    public static long? StampOf(GreyImage image, SweepInstant instant)
    {
        if (image.Width < Bytes || !IsIn(image)) return null;
        long time = Time(
            image.Row(instant switch { SweepInstant.Start => 0, SweepInstant.End => image.Height - 1, _ => image.Height / 2 }));
        return time * Stamps.UnixUnitOf(time);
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
