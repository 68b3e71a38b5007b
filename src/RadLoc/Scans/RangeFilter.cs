using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace RadLoc.Scans;

/// <summary>
/// The paper's filter, a CA-CFAR along each spoke: a bin keeps its power if that passes a multiple of its reference bins'
/// mean, and is zero otherwise. It works in 16 bits, where running totals may wrap around as long as each window's sum fits.
/// Each row holds its even bins first and then its odd ones, so one running total serves a pair of bins.
/// </summary>
internal sealed class RangeFilter
{
    private const int Block = 16, FractionBits = 16;

    private readonly int _bins, _guard, _margin, _pairs;
    private readonly float _factor;

    // Totals start a margin early and end a margin late, so that no window needs clamping.
    private readonly ushort[] _totals, _sums;

    // Each bin's count of reference bins over the factor: the whole part, and the fraction.
    private readonly ushort[] _whole, _fraction;
    private readonly byte[] _spoke;

    /// <summary>For bins under 4 cm, whose windows do not fit 16 bits.</summary>
    private readonly RangeCfar? _wide;
    private readonly float[] _power, _noise;

    public RangeFilter(int bins, int guard, int reference, double factor)
    {
        (_bins, _guard, _margin, _factor) = (bins, guard, guard + reference, (float)factor);
        _wide = 2 * reference > ByteKernels.MaxSpokesPerSum ? new RangeCfar(bins, 1, guard, reference) : null;
        _pairs = (bins + 2 * Block - 1) / (2 * Block) * Block;
        int padded = 2 * _pairs;
        (_totals, _spoke) = (new ushort[padded + 4 * (_margin + 1)], new byte[padded]);
        (_power, _noise) = (new float[padded], new float[padded]);
        (_sums, _whole, _fraction) = (Row(), Row(), Row());
        for (int bin = 0; bin < bins; bin++)
        {
            int count = Math.Clamp(bin - guard, 0, reference) + Math.Clamp(bins - 1 - bin - guard, 0, reference);
            long ratio = (long)(Math.Max(count, 1) / factor * (1 << FractionBits));
            (_whole[IndexOf(bin)], _fraction[IndexOf(bin)]) = ((ushort)(ratio >> FractionBits), (ushort)ratio);
        }

        ushort[] Row() => new ushort[padded];
    }

    /// <summary>Adds each spoke's filtered power to the columns, and returns how many spokes were not lost.</summary>
    public int SumInto(int[] columns, PolarScan scan)
    {
        int measured = 0;
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            if (!scan.Spoke(spoke).ContainsAnyExcept((byte)0)) continue;
            if (_wide is null)
            {
                Total(scan.Spoke(spoke));
                Filter(parity: 0);
                Filter(parity: 1);
            }
            else FilterWide(_wide, scan.Spoke(spoke), columns);
            if (++measured % ByteKernels.MaxSpokesPerSum == 0) MoveSums(columns);
        }
        MoveSums(columns);
        return measured;
    }

    private int IndexOf(int bin) => bin % 2 * _pairs + bin / 2;

    /// <summary>The sum of the bins before this one.</summary>
    private ref ushort TotalBefore(int bin) => ref _totals[(bin & 1) * _totals.Length / 2 + _margin + (bin >> 1)];

    private void Total(ReadOnlySpan<byte> spoke)
    {
        spoke.CopyTo(_spoke);
        ref ushort source = ref Unsafe.As<byte, ushort>(ref _spoke[0]), afterEven = ref TotalBefore(1), afterOdd =
            ref TotalBefore(2);
        Vector256<ushort> before = default;
        for (nuint pair = 0, end = (nuint)_pairs; pair < end; pair += Block)
        {
            Vector256<ushort> both = Vector256.LoadUnsafe(ref source, pair), odd = both >>> 8, sum = (both << 8 >>> 8) + odd;

            // Running totals within fours, then eights, then all sixteen. An index out of range gives zero.
            sum += (sum.AsUInt64() << 16).AsUInt16();
            sum += (sum.AsUInt64() << 32).AsUInt16();
            sum += Vector256.Shuffle(sum, Vector256.Create((ushort)99, 99, 99, 99, 3, 3, 3, 3, 99, 99, 99, 99, 11, 11, 11, 11));
            sum += Vector256.Shuffle(sum, Vector256.Create((ushort)99, 99, 99, 99, 99, 99, 99, 99, 7, 7, 7, 7, 7, 7, 7, 7));
            (sum + before).StoreUnsafe(ref afterOdd, pair);
            (sum + before - odd).StoreUnsafe(ref afterEven, pair);
            before += Vector256.Shuffle(sum, Vector256.Create((ushort)15));
        }
        MemoryMarshal.CreateSpan(ref TotalBefore(2 * _pairs), _margin + 2).Fill(before[0]);
        MemoryMarshal.CreateSpan(ref TotalBefore(2 * _pairs + 1), _margin + 2).Fill(before[0]);
    }

    private void Filter(int parity)
    {
        int row = IndexOf(parity), spare = 8 - 8 * parity;
        ref ushort first = ref TotalBefore(parity - _margin), beforeGuard = ref TotalBefore(parity - _guard);
        ref ushort afterGuard = ref TotalBefore(parity + _guard + 1), last = ref TotalBefore(parity + _margin + 1);
        ref ushort spoke = ref Unsafe.As<byte, ushort>(ref _spoke[0]), sums = ref _sums[row];
        ref ushort wholes = ref _whole[row], fractions = ref _fraction[row];
        nuint settled = (nuint)(_margin / 2 + 1 + Block), inner = (nuint)Math.Max(0, _bins / 2 - _margin - 2 * Block - 2);
        Vector256<ushort> whole = default, fraction = default;
        for (nuint pair = 0, end = (nuint)_pairs; pair < end; pair += Block)
        {
            // Away from the ends all bins have one ratio, which then need not be loaded again.
            if (pair - settled >= inner) (whole, fraction) = (At(ref wholes, pair), At(ref fractions, pair));
            Vector256<ushort> noise =
                At(ref last, pair) - At(ref afterGuard, pair) + At(ref beforeGuard, pair) - At(ref first, pair);
            Vector256<ushort> power = At(ref spoke, pair) << spare >>> 8;
            Vector256<ushort> mostNoise = power * whole + Fraction(power, fraction);
            (At(ref sums, pair) + (power & Vector256.LessThanOrEqual(noise, mostNoise))).StoreUnsafe(ref sums, pair);
        }
    }

    /// <summary>The upper half of each product. The powers are bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ushort> Fraction(Vector256<ushort> power, Vector256<ushort> fraction) => Avx2.IsSupported
        ? Avx2.MultiplyHigh(power, fraction)
        : power * (fraction >>> 8) + (power * (fraction << 8 >>> 8) >>> 8) >>> 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ushort> At(ref ushort row, nuint pair) => Vector256.LoadUnsafe(ref row, pair);

    private void FilterWide(RangeCfar cfar, ReadOnlySpan<byte> spoke, int[] columns)
    {
        cfar.Load(spoke);
        cfar.Filter(radius: 0, _power, _noise);
        for (int bin = 0; bin < _bins; bin += Vector<float>.Count)
        {
            Vector<float> power = new(_power, bin), noise = new(_noise, bin);
            Vector<int> response = Vector.ConvertToInt32Native(power) & Vector.GreaterThan(power, noise * _factor);
            (new Vector<int>(columns, bin) + response).CopyTo(columns, bin);
        }
    }

    private void MoveSums(int[] columns)
    {
        for (int bin = 0; bin < _bins; bin++) columns[bin] += _sums[IndexOf(bin)];
        Array.Clear(_sums);
    }
}
