using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace RadLoc.Storage.Maps;

/// <summary>
/// The CRC-32C of a row's values. SQLite notices damage to its own structure but not to the values, and a changed
/// digit in a loop would bend a map without a word.
/// </summary>
internal static class RowChecksum
{
    public static long Of(ReadOnlySpan<object> values)
    {
        uint crc = uint.MaxValue;
        foreach (object value in values)
        {
            crc = value switch
            {
                long integer => BitOperations.Crc32C(crc, (ulong)integer),
                // SQLite gives negative zero back as zero.
                double real => BitOperations.Crc32C(crc, real == 0 ? 0 : BitConverter.DoubleToUInt64Bits(real)),
                string text => Append(crc, Encoding.UTF8.GetBytes(text)),
                byte[] blob => Append(crc, blob),
                DBNull => crc,
                _ => throw new ArgumentException($"SQLite holds no {value.GetType().Name}.", nameof(values)),
            };
        }
        return ~crc;
    }

    private static uint Append(uint crc, ReadOnlySpan<byte> bytes)
    {
        for (; bytes.Length >= 8; bytes = bytes[8..])
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        foreach (byte rest in bytes) crc = BitOperations.Crc32C(crc, rest);
        return crc;
    }
}
