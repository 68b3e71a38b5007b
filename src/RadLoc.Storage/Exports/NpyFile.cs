using System.Runtime.InteropServices;
using System.Text;

namespace RadLoc.Storage.Exports;

/// <summary>Writes a matrix in version 1.0 of NumPy's file format.</summary>
internal static class NpyFile
{
    /// <summary>Shorter rows are filled with NaN.</summary>
    public static void Write(Stream stream, IReadOnlyList<float[]> rows) => Write(stream, "<f4", rows, float.NaN);

    public static void Write(Stream stream, IReadOnlyList<byte[]> rows) => Write(stream, "|u1", rows, (byte)0);

    private static void Write<T>(Stream stream, string type, IReadOnlyList<T[]> rows, T filler)
        where T : struct
    {
        var padded = new T[rows.Select(row => row.Length).DefaultIfEmpty().Max()];
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({rows.Count}, {padded.Length}), }}";

        // With the ten bytes before it, the header ends on a multiple of 64.
        const int HeaderBytes = 118;
        stream.Write([0x93, .. "NUMPY"u8, 1, 0, HeaderBytes, 0]);
        stream.Write(Encoding.ASCII.GetBytes(header.PadRight(HeaderBytes - 1) + "\n"));
        foreach (T[] row in rows)
        {
            Array.Fill(padded, filler);
            row.CopyTo(padded, 0);
            stream.Write(MemoryMarshal.AsBytes(padded.AsSpan()));
        }
    }
}
