using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RadLoc.Scans;

/// <summary>
/// The paper's filter, a CA-CFAR along each spoke: a bin keeps its power if that passes a multiple of its reference bins'
/// mean, and is zero otherwise. It works in 16 bits, where running totals may wrap around as long as each window's sum fits.
/// </summary>
internal sealed class RangeFilter
{
    private const int Block = 32, FractionBits = 8;

    private readonly int _bins, _guard, _margin;
    private readonly float _factor;

    // Totals start a margin early and end a margin late, so that no window needs clamping.
    private readonly ushort[] _totals, _sums;

    // Each bin's count of reference bins over the factor: the whole part, then two bytes of the fraction.
    private readonly ushort[] _whole, _coarse, _fine;
    private readonly byte[] _spoke;

    /// <summary>For bins under 4 cm, whose windows do not fit 16 bits.</summary>
    private readonly RangeCfar? _wide;
    private readonly float[] _power, _noise;

    public RangeFilter(int bins, int guard, int reference, double factor)
    {
        (_bins, _guard, _margin, _factor) = (bins, guard, guard + reference, (float)factor);
        _wide = 2 * reference > ByteKernels.MaxSpokesPerSum ? new RangeCfar(bins, 1, guard, reference) : null;
        int padded = (bins + Block - 1) / Block * Block;
        (_totals, _spoke) = (new ushort[padded + 2 * _margin + 1], new byte[padded]);
        (_power, _noise) = (new float[padded], new float[padded]);
        (_sums, _whole, _coarse, _fine) = (Row(), Row(), Row(), Row());
        for (int bin = 0; bin < bins; bin++)
        {
            int count = Math.Clamp(bin - guard, 0, reference) + Math.Clamp(bins - 1 - bin - guard, 0, reference);
            long ratio = (long)(Math.Max(count, 1) / factor * (1 << 2 * FractionBits));
            (_whole[bin], _coarse[bin], _fine[bin]) =
                ((ushort)(ratio >> 2 * FractionBits), (byte)(ratio >> FractionBits), (byte)ratio);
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
                Filter();
            }
            else FilterWide(_wide, scan.Spoke(spoke), columns);
            if (++measured % ByteKernels.MaxSpokesPerSum == 0) MoveSums(columns);
        }
        MoveSums(columns);
        return measured;
    }

    private void Total(ReadOnlySpan<byte> spoke)
    {
        spoke.CopyTo(_spoke);
        ref byte source = ref MemoryMarshal.GetArrayDataReference(_spoke);
        ref ushort totals = ref _totals[_margin + 1];
        nuint bin = 0, end = (nuint)_spoke.Length;
        Vector512<ushort> wideBefore = default;
        for (; Vector512.IsHardwareAccelerated && bin < end; bin += Block)
        {
            Vector512<ushort> sum = Vector512.WidenLower(Vector256.LoadUnsafe(ref source, bin).ToVector512Unsafe());
            sum += (sum.AsUInt64() << 16).AsUInt16();
            sum += (sum.AsUInt64() << 32).AsUInt16();
            sum += Carry(sum, 4);
            sum += Carry(sum, 8);
            sum += Carry(sum, 16);
            (sum + wideBefore).StoreUnsafe(ref totals, bin);
            wideBefore += Vector512.ShuffleNative(sum, Vector512.Create((ushort)(Block - 1)));
        }

        Vector256<ushort> before = wideBefore.GetLower();
        for (; bin < end; bin += (nuint)Vector256<ushort>.Count)
        {
            Vector256<ushort> sum = Vector256.WidenLower(Vector128.LoadUnsafe(ref source, bin).ToVector256Unsafe());

            // Running totals within fours, then eights, then all sixteen. An index out of range gives zero.
            sum += (sum.AsUInt64() << 16).AsUInt16();
            sum += (sum.AsUInt64() << 32).AsUInt16();
            sum += Vector256.Shuffle(sum, Vector256.Create((ushort)99, 99, 99, 99, 3, 3, 3, 3, 99, 99, 99, 99, 11, 11, 11, 11));
            sum += Vector256.Shuffle(sum, Vector256.Create((ushort)99, 99, 99, 99, 99, 99, 99, 99, 7, 7, 7, 7, 7, 7, 7, 7));
            (sum + before).StoreUnsafe(ref totals, bin);
            before += Vector256.Shuffle(sum, Vector256.Create((ushort)15));
        }
        _totals.AsSpan(_margin + 1 + _spoke.Length).Fill(before[0]);
    }

    /// <summary>In each run of twice so many lanes, the upper half gets the last of the lower half, which gets zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<ushort> Carry(Vector512<ushort> sums, ushort half)
    {
        Vector512<ushort> lanes = Vector512<ushort>.Indices, bit = Vector512.Create(half);
        return Vector512.ShuffleNative(sums, (lanes & ~bit) | (bit - Vector512<ushort>.One)) & Vector512.Equals(lanes & bit, bit);
    }

    /// <summary>Away from the ends all bins have one ratio. Not loading it keeps the rest in the fastest cache.</summary>
    private void Filter()
    {
        int middle = _bins / 2, inner = Math.Max(0, _bins - 2 * _margin - Block);
        var usual = (Vector512.Create(_whole[middle]), Vector512.Create(_coarse[middle]), Vector512.Create(_fine[middle]));
        ref ushort first = ref _totals[0], beforeGuard = ref _totals[_margin - _guard], sums = ref _sums[0];
        ref ushort afterGuard = ref _totals[_margin + _guard + 1], last = ref _totals[2 * _margin + 1];
        ref byte spoke = ref _spoke[0];
        for (nuint bin = 0, end = (nuint)_sums.Length, margin = (nuint)_margin; bin < end; bin += Block)
        {
            var (whole, coarse, fine) = usual;
            if (bin - margin >= (nuint)inner)
                (whole, coarse, fine) = (At(ref _whole[0], bin), At(ref _coarse[0], bin), At(ref _fine[0], bin));
            Vector512<ushort> noise = At(ref last, bin) - At(ref afterGuard, bin) + At(ref beforeGuard, bin) - At(ref first, bin);
            Vector512<ushort> power = Vector512.WidenLower(Vector256.LoadUnsafe(ref spoke, bin).ToVector512Unsafe());
            Vector512<ushort> mostNoise = power * whole + (power * coarse + (power * fine >>> FractionBits) >>> FractionBits);
            (At(ref sums, bin) + (power & Vector512.LessThanOrEqual(noise, mostNoise))).StoreUnsafe(ref sums, bin);
        }
    }

    /// <summary>Where there are no such wide vectors, each is done as two halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<ushort> At(ref ushort row, nuint bin) => Vector512.LoadUnsafe(ref row, bin);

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
        for (int bin = 0; bin < _bins; bin++) columns[bin] += _sums[bin];
        Array.Clear(_sums);
    }
}
