using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RadLoc.Scans;

/// <summary>
/// Cell-averaging CFAR along one spoke: each cell's noise is the mean of the reference cells beyond a guard on both
/// sides. Near the ends, only the cells that exist count.
/// </summary>
internal sealed class RangeCfar
{
    private readonly int _binsPerCell, _guard, _margin;
    private readonly float[] _inverseCounts;

    // Running totals, repeated at both ends so that no window needs clamping. They stay below 2^24, so they are exact.
    private readonly float[] _totals;

    public RangeCfar(int cells, int binsPerCell, int guard, int reference)
    {
        (Cells, _binsPerCell, _guard, _margin) = (cells, binsPerCell, guard, guard + reference);
        _totals = new float[cells + 2 * _margin + 1 + Vector<float>.Count];
        _inverseCounts = new float[cells + Vector<float>.Count];
        for (int cell = 0; cell < cells; cell++)
        {
            int count = Math.Clamp(cell - guard, 0, reference) + Math.Clamp(cells - 1 - cell - guard, 0, reference);
            _inverseCounts[cell] = 1f / Math.Max(count, 1);
        }
    }

    public int Cells { get; }

    /// <summary>A cell's value is the sum of its bins.</summary>
    public void Load(ReadOnlySpan<byte> spoke)
    {
        Span<float> totals = _totals.AsSpan(_margin + 1, Cells);
        var (cell, total) = _binsPerCell <= sizeof(int) ? LoadByVectors(spoke, totals) : (0, 0);
        for (; cell < totals.Length; cell++)
        {
            foreach (byte bin in spoke.Slice(cell * _binsPerCell, _binsPerCell)) total += bin;
            totals[cell] = total;
        }
        _totals.AsSpan(_margin + 1 + Cells).Fill(total);
    }

    /// <summary>
    /// Gives each cell's level, as the mean of it and its neighbours within the radius, and the mean of its reference cells.
    /// Both spans need room for a whole last vector.
    /// </summary>
    public void Filter(int radius, Span<float> levels, Span<float> noise)
    {
        int count = (Cells + Vector<float>.Count - 1) / Vector<float>.Count;
        ReadOnlySpan<Vector<float>> counts = Vectors(_inverseCounts, count);
        Span<Vector<float>> means = Vectors(levels, count), references = Vectors(noise, count);
        ReadOnlySpan<Vector<float>> first = Totals(-radius), last = Totals(radius + 1);
        var share = new Vector<float>(1f / (2 * radius + 1));
        for (int i = 0; i < means.Length; i++) means[i] = (last[i] - first[i]) * share;

        ReadOnlySpan<Vector<float>> start = Totals(-_margin), end = Totals(_margin + 1);
        ReadOnlySpan<Vector<float>> guardStart = Totals(-_guard), guardEnd = Totals(_guard + 1);
        for (int i = 0; i < references.Length; i++)
            references[i] = (end[i] - start[i] - (guardEnd[i] - guardStart[i])) * counts[i];

        Span<Vector<float>> Totals(int cellsBefore) => Vectors(_totals.AsSpan(_margin + cellsBefore), count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<float>> Vectors(Span<float> values, int count) =>
        MemoryMarshal.Cast<float, Vector<float>>(values)[..count];

    /// <summary>Spreads eight cells' bins over a word each. Returns how many cells it did, and their total.</summary>
    private (int Cells, int Total) LoadByVectors(ReadOnlySpan<byte> spoke, Span<float> totals)
    {
        int width = _binsPerCell, cell = 0;
        Vector128<byte> inWord = Vector128<byte>.Indices & Vector128.Create((byte)3);
        Vector128<byte> spread = (Vector128<byte>.Indices >>> 2) * (byte)width + inWord;
        Vector256<int> bins = Vector256.Create(-1 >>> 8 * (4 - width)), lowBytes = Vector256.Create(0x00FF00FF), before = default;
        for (; cell + 8 <= totals.Length && (cell + 4) * width + 16 <= spoke.Length; cell += 8)
        {
            Vector256<int> words = bins & Vector256.Create(
                Vector128.ShuffleNative(Vector128.Create(spoke.Slice(cell * width, 16)), spread),
                Vector128.ShuffleNative(Vector128.Create(spoke.Slice((cell + 4) * width, 16)), spread)).AsInt32();
            Vector256<int> pairs = (words & lowBytes) + (words >>> 8 & lowBytes), sum = (pairs + (pairs << 16)) >>> 16;

            // Running totals within twos, then fours, then all eight. An index out of range gives zero.
            sum += (sum.AsInt64() << 32).AsInt32();
            sum += Vector256.Shuffle(sum, Vector256.Create(9, 9, 1, 1, 9, 9, 5, 5));
            sum += Vector256.Shuffle(sum, Vector256.Create(9, 9, 9, 9, 3, 3, 3, 3));
            Vector256.ConvertToSingle(sum + before).CopyTo(totals.Slice(cell, 8));
            before += Vector256.Shuffle(sum, Vector256.Create(7));
        }
        return (cell, before[0]);
    }
}
