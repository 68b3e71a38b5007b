using System.Numerics;
using System.Runtime.InteropServices;

namespace RadLoc.Scans;

/// <summary>
/// The loops that touch every byte of a scan. They use integers only, so every vector width gives the same result.
/// </summary>
internal static class ByteKernels
{
    /// <summary>How many spokes a 16-bit column sum holds.</summary>
    public const int MaxSpokesPerSum = ushort.MaxValue / byte.MaxValue;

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

    /// <summary>Sets <c>sums[i]</c> to the sum of <paramref name="width"/> bins from bin i on.</summary>
    public static void SlidingSums(ReadOnlySpan<byte> spoke, int width, Span<ushort> sums)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(sums.Length, spoke.Length - width + 1);
        ref byte source = ref MemoryMarshal.GetReference(spoke);
        ref ushort target = ref MemoryMarshal.GetReference(sums);
        int i = 0;
        for (; i <= sums.Length - Vector<byte>.Count; i += Vector<byte>.Count)
        {
            Vector<ushort> lower = Vector<ushort>.Zero, upper = Vector<ushort>.Zero;
            for (int k = 0; k < width; k++)
            {
                Vector<byte> bins = Vector.LoadUnsafe(ref source, (nuint)(i + k));
                lower += Vector.WidenLower(bins);
                upper += Vector.WidenUpper(bins);
            }
            lower.StoreUnsafe(ref target, (nuint)i);
            upper.StoreUnsafe(ref target, (nuint)(i + Vector<ushort>.Count));
        }
        for (; i < sums.Length; i++)
        {
            sums[i] = 0;
            foreach (byte bin in spoke.Slice(i, width)) sums[i] += bin;
        }
    }
}
