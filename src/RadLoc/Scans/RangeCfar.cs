using System.Numerics;

namespace RadLoc.Scans;

/// <summary>
/// Cell-averaging CFAR along one spoke: each cell's noise is the mean of the reference cells beyond a guard on both
/// sides. Near the ends, only the cells that exist count.
/// </summary>
internal sealed class RangeCfar
{
    private readonly int _guard, _margin;
    private readonly float[] _inverseCounts;

    // Running totals, repeated at both ends so that no window needs clamping. They stay below 2^24, so they are exact.
    private readonly float[] _totals;

    public RangeCfar(int cells, int guard, int reference)
    {
        (Cells, _guard, _margin) = (cells, guard, guard + reference);
        _totals = new float[cells + 2 * _margin + 1 + Vector<float>.Count];
        _inverseCounts = new float[cells + Vector<float>.Count];
        for (int cell = 0; cell < cells; cell++)
        {
            int count = Math.Clamp(cell - guard, 0, reference) + Math.Clamp(cells - 1 - cell - guard, 0, reference);
            _inverseCounts[cell] = 1f / Math.Max(count, 1);
        }
    }

    public int Cells { get; }

    /// <summary>Takes every <paramref name="step"/>-th value as a cell.</summary>
    public void Load<T>(ReadOnlySpan<T> values, int step)
        where T : IBinaryInteger<T>
    {
        Span<float> totals = _totals.AsSpan(_margin + 1, Cells);
        int total = 0;
        for (int cell = 0, i = 0; cell < totals.Length; cell++, i += step)
            totals[cell] = total += int.CreateTruncating(values[i]);
        _totals.AsSpan(_margin + 1 + Cells).Fill(total);
    }

    /// <summary>
    /// For a vector of cells from <paramref name="cell"/> on: the sum of each and its neighbours within the radius.
    /// </summary>
    public Vector<float> Sums(int cell, int radius) => Total(cell + radius + 1) - Total(cell - radius);

    /// <summary>For a vector of cells from <paramref name="cell"/> on: the mean of each one's reference cells.</summary>
    public Vector<float> Noise(int cell) => (Sums(cell, _margin) - Sums(cell, _guard)) * new Vector<float>(_inverseCounts, cell);

    private Vector<float> Total(int cellsBefore) => new(_totals, _margin + cellsBefore);
}
