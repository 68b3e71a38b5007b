using System.Numerics;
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
    private readonly ushort[] _totals, _powers, _sums;

    // Each bin's count of reference bins over the factor: the whole part, then two bytes of the fraction.
    private readonly ushort[] _whole, _coarse, _fine;
    private readonly byte[] _spoke;

    /// <summary>For bins under 4 cm, whose windows do not fit 16 bits.</summary>
    private readonly RangeCfar? _wide;

    public RangeFilter(int bins, int guard, int reference, double factor)
    {
        (_bins, _guard, _margin, _factor) = (bins, guard, guard + reference, (float)factor);
        _wide = 2 * reference > ByteKernels.MaxSpokesPerSum ? new RangeCfar(bins, guard, reference) : null;
        int padded = (bins + Block - 1) / Block * Block;
        (_totals, _spoke) = (new ushort[padded + 2 * _margin + 1], new byte[padded]);
        (_powers, _sums, _whole, _coarse, _fine) = (Row(), Row(), Row(), Row(), Row());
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
        ref ushort powers = ref MemoryMarshal.GetArrayDataReference(_powers), totals = ref _totals[_margin + 1];
        Vector256<ushort> before = default;
        for (nuint bin = 0, end = (nuint)_spoke.Length; bin < end; bin += (nuint)Vector256<ushort>.Count)
        {
            Vector256<ushort> sum = Vector256.WidenLower(Vector128.LoadUnsafe(ref source, bin).ToVector256Unsafe());
            sum.StoreUnsafe(ref powers, bin);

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

    private void Filter()
    {
        ref ushort first = ref _totals[0], beforeGuard = ref _totals[_margin - _guard];
        ref ushort afterGuard = ref _totals[_margin + _guard + 1], last = ref _totals[2 * _margin + 1];
        ref ushort powers = ref _powers[0], sums = ref _sums[0];
        ref ushort whole = ref _whole[0], coarse = ref _coarse[0], fine = ref _fine[0];
        for (nuint bin = 0, end = (nuint)_powers.Length; bin < end; bin += (nuint)Vector<ushort>.Count)
        {
            Vector<ushort> noise = Vector.LoadUnsafe(ref last, bin) - Vector.LoadUnsafe(ref afterGuard, bin)
                + Vector.LoadUnsafe(ref beforeGuard, bin) - Vector.LoadUnsafe(ref first, bin);
            Vector<ushort> power = Vector.LoadUnsafe(ref powers, bin);
            Vector<ushort> fraction =
                power * Vector.LoadUnsafe(ref coarse, bin) + (power * Vector.LoadUnsafe(ref fine, bin) >>> 8);
            Vector<ushort> mostNoise = power * Vector.LoadUnsafe(ref whole, bin) + (fraction >>> 8);
            (Vector.LoadUnsafe(ref sums, bin) + (power & Vector.LessThanOrEqual(noise, mostNoise))).StoreUnsafe(ref sums, bin);
        }
    }

    private void FilterWide(RangeCfar cfar, ReadOnlySpan<byte> spoke, int[] columns)
    {
        cfar.Load(spoke, step: 1);
        for (int bin = 0; bin < _bins; bin += Vector<float>.Count)
        {
            Vector<float> power = cfar.Sums(bin, radius: 0);
            Vector<int> response = Vector.ConvertToInt32Native(power) & Vector.GreaterThan(power, cfar.Noise(bin) * _factor);
            (new Vector<int>(columns, bin) + response).CopyTo(columns, bin);
        }
    }

    private void MoveSums(int[] columns)
    {
        for (int bin = 0; bin < _bins; bin++) columns[bin] += _sums[bin];
        Array.Clear(_sums);
    }
}
