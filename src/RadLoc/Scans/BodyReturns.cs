using System.Numerics;

namespace RadLoc.Scans;

/// <summary>
/// The vehicle's own returns: patches that keep their range, bearing and level from view to view. A wall beside the road
/// keeps its range too, but its level changes as its surface goes by, or else it runs on past the length of any vehicle.
/// </summary>
internal sealed class BodyReturns
{
    public const float FarthestMetres = 30;
    public const int FewestViews = 3;

    private const int MostBearings = 400, RememberedViews = 25;

    // In sigmas of the noise. From view to view, a real car's own returns change by less than one, and real walls by more.
    // A return that passes the body's level by the margin is the world's, and is kept.
    private const float LeastSigmas = 2, MostChange = 1, Margin = 1.2f;
    private const float MinPresence = 0.85f;

    private readonly int _bearings, _cells, _stride;

    // A row of cells for each bearing. The first two hold the newest scan that was watched.
    private readonly float[] _levels, _strengths, _lastLevels, _presence, _change, _ceilings;
    private readonly bool[] _watched, _visited;
    private readonly int[] _reach;
    private readonly List<int> _patch = [];
    private int _views, _firstCell;
    private float _noise;

    /// <param name="spokes">In a scan.</param>
    /// <param name="cells">How many lie within <see cref="FarthestMetres"/>.</param>
    public BodyReturns(int spokes, int cells)
    {
        (_bearings, _cells) = (Math.Min(spokes, MostBearings), cells);
        _stride = (cells + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        (_levels, _strengths, _lastLevels, _presence, _change, _ceilings) = (Grid(), Grid(), Grid(), Grid(), Grid(), Grid());
        (_watched, _visited, _reach) = (new bool[_bearings], new bool[_levels.Length], new int[_bearings]);

        float[] Grid() => new float[_bearings * _stride];
    }

    public bool IsFound => Sectors != 0;

    /// <summary>The <see cref="HiddenSectors"/> bits of the bearings that it lies in.</summary>
    public ulong Sectors { get; private set; }

    /// <summary>How many cells lie up to its last return in any of those.</summary>
    public int Reach => _reach.Max();

    /// <summary>How many of a spoke's cells lie up to the body's last return on it.</summary>
    public int ReachAt(double azimuth) => _reach[RowOf(azimuth)];

    /// <summary>Notes a spoke's levels and strengths, for <see cref="Learn"/>.</summary>
    public void Watch(double azimuth, ReadOnlySpan<float> levels, ReadOnlySpan<float> strengths)
    {
        int row = RowOf(azimuth);
        levels[.._cells].CopyTo(_levels.AsSpan(row * _stride));
        strengths[.._cells].CopyTo(_strengths.AsSpan(row * _stride));
        _watched[row] = true;
    }

    /// <summary>Takes the strength from a spoke's cells that hold only the body.</summary>
    public void Mask(double azimuth, float[] levels, float[] strengths)
    {
        int row = RowOf(azimuth);
        for (int cell = 0; cell < _reach[row]; cell += Vector<float>.Count)
        {
            Vector<int> isWorld =
                Vector.GreaterThan(new Vector<float>(levels, cell), new Vector<float>(_ceilings, row * _stride + cell));
            Vector.ConditionalSelect(isWorld, new Vector<float>(strengths, cell), Vector<float>.Zero).CopyTo(strengths, cell);
        }
    }

    /// <summary>Counts the scan that was watched last as a new view.</summary>
    /// <param name="firstCell">The nearest cell that can give an echo.</param>
    /// <param name="noise">The standard deviation of the levels that were watched.</param>
    public void Learn(int firstCell, float noise)
    {
        (_views, _firstCell, _noise) = (_views + 1, firstCell, noise);
        float presenceRate = 1f / Math.Min(_views, RememberedViews);
        float changeRate = _views == 1 ? 0 : 1f / Math.Min(_views - 1, RememberedViews);
        for (int row = 0; row < _bearings; row++)
        {
            if (_watched[row]) LearnRow(row, presenceRate, changeRate);
        }
        Array.Clear(_watched);
        if (_views >= FewestViews) FindPatches();
    }

    private void LearnRow(int row, float presenceRate, float changeRate)
    {
        for (int i = row * _stride; i < (row + 1) * _stride; i += Vector<float>.Count)
        {
            Vector<float> level = new(_levels, i), presence = new(_presence, i), change = new(_change, i);
            Vector<int> isThere =
                Vector.GreaterThan(new Vector<float>(_strengths, i), new Vector<float>(LeastSigmas * Echo.Noise));
            (presence + presenceRate * (-Vector.ConvertToSingle(isThere) - presence)).CopyTo(_presence, i);
            (change + changeRate * (Vector.Abs(level - new Vector<float>(_lastLevels, i)) - change)).CopyTo(_change, i);
            level.CopyTo(_lastLevels, i);
        }
    }

    private void FindPatches()
    {
        if (IsFound) Array.Clear(_ceilings);
        Array.Clear(_reach);
        Array.Clear(_visited);
        Sectors = 0;
        for (int i = 0; i < _presence.Length; i += Vector<float>.Count)
        {
            if (!Vector.GreaterThanAny(new Vector<float>(_presence, i), new Vector<float>(MinPresence))) continue;
            for (int seed = i; seed < i + Vector<float>.Count; seed++)
            {
                if (GrowPatch(seed) && PatchIsBody()) CoverPatch();
            }
        }
    }

    private bool GrowPatch(int seed)
    {
        _patch.Clear();
        Visit(seed);
        Span<int> around = stackalloc int[9];
        for (int next = 0; next < _patch.Count; next++)
            foreach (int neighbour in Around(_patch[next], around)) Visit(neighbour);
        return _patch.Count > 0;

        void Visit(int index)
        {
            if (_presence[index] <= MinPresence || _visited[index] || index % _stride < _firstCell) return;
            _visited[index] = true;
            _patch.Add(index);
        }
    }

    private bool PatchIsBody()
    {
        float change = 0;
        int farthest = 0;
        foreach (int index in _patch) (change, farthest) = (change + _change[index], Math.Max(farthest, index % _stride));

        // A few cells in a few views may be steady by chance.
        float chance = 4 / MathF.Sqrt(_patch.Count * Math.Min(_views - 1, RememberedViews));
        return change / _patch.Count / _noise + chance < MostChange && farthest < _cells - 1;
    }

    private void CoverPatch()
    {
        Span<int> around = stackalloc int[9];
        foreach (int index in _patch)
        {
            foreach (int cell in Around(index, around))
            {
                _ceilings[cell] = Math.Max(_ceilings[cell], _lastLevels[index] + Margin * _noise);
                _reach[cell / _stride] = Math.Max(_reach[cell / _stride], cell % _stride + 1);
                Sectors |= HiddenSectors.BitOf(-(double)(cell / _stride) / _bearings);
            }
        }
    }

    /// <summary>A cell and the eight around it.</summary>
    private Span<int> Around(int index, Span<int> indices)
    {
        var (row, cell) = Math.DivRem(index, _stride);
        for (int i = 0; i < 9; i++)
            indices[i] = (row + i / 3 - 1 + _bearings) % _bearings * _stride + Math.Clamp(cell + i % 3 - 1, 0, _cells - 1);
        return indices;
    }

    private int RowOf(double azimuth)
    {
        double turns = azimuth / Math.Tau;
        return (int)((turns - Math.Floor(turns)) * _bearings + 0.5) % _bearings;
    }
}
