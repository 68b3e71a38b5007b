using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace RadLoc.Scans;

/// <summary>
/// The loops that touch every byte of a scan. They use integers only, so every vector width gives the same result.
/// </summary>
internal static class ByteKernels
{
    /// <summary>How many spokes a 16-bit column sum holds.</summary>
    public const int MaxSpokesPerSum = ushort.MaxValue / byte.MaxValue;

    /// <summary>Starts to bring these bytes into the cache, where the processor can.</summary>
    public static unsafe void Prefetch(ReadOnlySpan<byte> bytes)
    {
        if (!Sse.IsSupported) return;
        fixed (byte* first = bytes)
        {
            for (int i = 0; i < bytes.Length; i += 64) Sse.Prefetch1(first + i);
        }
    }

    /// <summary>
    /// Adds a spoke to the column sums and returns the spoke's own sum. Bin 2i goes to <c>even[i]</c> and bin 2i + 1 to
    /// <c>odd[i]</c>, because a mask and a shift split bytes faster than widening them in order does.
    /// </summary>
    public static int AddToColumns(ReadOnlySpan<byte> spoke, Span<ushort> even, Span<ushort> odd)
    {
        ReadOnlySpan<Vector<ushort>> pairs = MemoryMarshal.Cast<byte, Vector<ushort>>(spoke);
        Span<Vector<ushort>> evens = MemoryMarshal.Cast<ushort, Vector<ushort>>(even)[..pairs.Length];
        Span<Vector<ushort>> odds = MemoryMarshal.Cast<ushort, Vector<ushort>>(odd)[..pairs.Length];
        var lowByte = new Vector<ushort>(0xFF);
        int total = 0;
        for (int i = 0; i < pairs.Length;)
        {
            Vector<ushort> sum = Vector<ushort>.Zero;
            for (int end = Math.Min(pairs.Length, i + MaxSpokesPerSum / 2); i < end; i++)
            {
                Vector<ushort> first = pairs[i] & lowByte, second = pairs[i] >>> 8;
                evens[i] += first;
                odds[i] += second;
                sum += first + second;
            }
            total += (int)Vector.Sum(Vector.WidenLower(sum) + Vector.WidenUpper(sum));
        }
        for (int bin = pairs.Length * Vector<byte>.Count; bin < spoke.Length; bin++)
        {
            (bin % 2 == 0 ? even : odd)[bin / 2] += spoke[bin];
            total += spoke[bin];
        }
        return total;
    }
}
