using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Registration;

/// <summary>
/// Eight vectors of eight values. A record that fills one vector is quick to look up and to add to, and a field of eight
/// records in one vector is quick to compute with. The width is fixed, so sums are taken in one order on every processor.
/// </summary>
internal static class LaneBlock
{
    public const int Width = 8;

    public static double SumOf(Lanes lanes)
    {
        double total = 0;
        for (int lane = 0; lane < Width; lane++) total += lanes[lane];
        return total;
    }

    /// <summary>Turns the first eight vectors from records into fields, or back. It moves the bits as they are.</summary>
    public static void Transpose(Span<Lanes> block)
    {
        block = block[..Width];
        if (!Avx.IsSupported)
        {
            Span<int> values = MemoryMarshal.Cast<Lanes, int>(block);
            for (int row = 1; row < Width; row++)
            {
                for (int below = row * Width, above = row; above < below; below++, above += Width)
                    (values[below], values[above]) = (values[above], values[below]);
            }
            return;
        }

        var (a, b, c, d) = TransposeHalves(block[0], block[1], block[2], block[3]);
        var (e, f, g, h) = TransposeHalves(block[4], block[5], block[6], block[7]);
        (block[0], block[4]) = SwapHalves(a, e);
        (block[1], block[5]) = SwapHalves(b, f);
        (block[2], block[6]) = SwapHalves(c, g);
        (block[3], block[7]) = SwapHalves(d, h);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Lanes, Lanes, Lanes, Lanes) TransposeHalves(Lanes a, Lanes b, Lanes c, Lanes d)
    {
        Lanes lowAb = Avx.UnpackLow(a, b), highAb = Avx.UnpackHigh(a, b);
        Lanes lowCd = Avx.UnpackLow(c, d), highCd = Avx.UnpackHigh(c, d);
        return (Avx.Shuffle(lowAb, lowCd, 0x44), Avx.Shuffle(lowAb, lowCd, 0xEE),
            Avx.Shuffle(highAb, highCd, 0x44), Avx.Shuffle(highAb, highCd, 0xEE));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Lanes, Lanes) SwapHalves(Lanes a, Lanes b) => (a.WithUpper(b.GetLower()), b.WithLower(a.GetUpper()));
}
