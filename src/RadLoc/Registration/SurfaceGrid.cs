using RadLoc.Scans;

namespace RadLoc.Registration;

/// <summary>The peaks in one cell as a normal distribution, widened by the uncertainty of each.</summary>
internal readonly record struct Blob(float X, float Y, float XX, float XY, float YY, float Mass);

/// <summary>
/// What the surface around a cell fixes: an information matrix that is nearly zero along a wall, and in clutter.
/// </summary>
internal readonly record struct Surface(float XX, float XY, float YY, float Weight);

/// <summary>A scan's peaks as local normal distributions, each found in constant time from a point near it.</summary>
internal sealed class SurfaceGrid
{
    public const int MaxAround = 25;

    private const float CellMetres = 1, NearMetres = 30;

    // Half of the width at which two scans' cells attract each other: in square metres, and in square radians of bearing.
    private const float BlobVariance = 0.35f * 0.35f / 2, BlobBearingVariance = 0.012f * 0.012f / 2;

    // In square metres: of one peak's position, of peaks that begin to fill three cells and that nearly do,
    // and added along those.
    private const float NoiseVariance = 0.02f, WallVariance = 0.35f, LongWallVariance = 0.5f, WallStretch = 0.5f;

    /// <summary>Of a peak's bearing, in square radians.</summary>
    private const float BearingVariance = 0.004f * 0.004f;

    /// <summary>A cell counts fully from this much summed strength, so the dense peaks near the radar do not rule.</summary>
    private const float FullWeight = 100;

    private const int Side = 256, Centre = Side / 2;

    private static readonly int[] Neighbours = [-1, 1, -Side, Side, -Side - 1, -Side + 1, Side - 1, Side + 1];

    // One more than the index of a cell's blob. An empty cell has the negative of a neighbour's entry, or zero.
    private readonly short[] _cells = new short[Side * Side];
    private readonly Moments[] _moments = new Moments[EchoFinder.MaxEchoes];
    private readonly Blob[] _blobs = new Blob[EchoFinder.MaxEchoes];
    private readonly Surface[] _surfaces = new Surface[EchoFinder.MaxEchoes];
    private int _count;

    public ReadOnlySpan<Blob> Blobs => _blobs.AsSpan(0, _count);

    /// <summary>One for each blob.</summary>
    public ReadOnlySpan<Surface> Surfaces => _surfaces.AsSpan(0, _count);

    public void Build(ReadOnlySpan<byte> peaks)
    {
        Array.Clear(_cells);
        _count = 0;
        for (int i = 0; i < Math.Min(Peak.CountIn(peaks), _moments.Length); i++)
        {
            Peak peak = Peak.Unpack(peaks, i);
            int cell = CellAt(peak.X, peak.Y);
            if (_cells[cell] == 0)
            {
                _moments[_count] = new Moments { Cell = cell };
                _cells[cell] = (short)++_count;
            }
            _moments[_cells[cell] - 1].Add(peak);
        }
        for (int i = 0; i < _count; i++) (_blobs[i], _surfaces[i]) = Fit(_moments[i]);

        // Side neighbours are claimed first, as they are nearer than diagonal ones.
        foreach (int offset in Neighbours)
        {
            for (int i = 0; i < _count; i++)
            {
                ref short cell = ref _cells[_moments[i].Cell + offset];
                cell = cell == 0 ? (short)-(i + 1) : cell;
            }
        }
    }

    /// <summary>The index in <see cref="Blobs"/> of one within about a cell of the point, or -1.</summary>
    public int Near(float x, float y) =>
        MathF.Abs(x) < Peak.Reach && MathF.Abs(y) < Peak.Reach ? Math.Abs(_cells[CellAt(x, y)]) - 1 : -1;

    /// <summary>
    /// Lists the blobs around a point, and returns how many. Far ones are wider, so there it looks two cells out.
    /// </summary>
    public int Around(float x, float y, Span<int> indices)
    {
        if (Near(x, y) < 0) return 0;
        int reach = x * x + y * y > NearMetres * NearMetres ? 2 : 1, corner = CellAt(x, y) - reach * Side - reach, count = 0;
        for (int row = 0; row <= 2 * reach; row++)
        {
            foreach (short entry in _cells.AsSpan(corner + row * Side, 2 * reach + 1))
            {
                indices[count] = entry - 1;
                count += entry > 0 ? 1 : 0;
            }
        }
        return count;
    }

    private static int CellAt(float x, float y) =>
        float.ConvertToIntegerNative<int>(y / CellMetres + Centre) * Side
        + float.ConvertToIntegerNative<int>(x / CellMetres + Centre);

    private (Blob, Surface) Fit(in Moments own)
    {
        Moments all = own;
        foreach (int offset in Neighbours)
            if (_cells[own.Cell + offset] is var other and > 0) all.Add(_moments[other - 1]);

        // Peaks crowd on bright things and near the radar, without being any more telling there.
        Blob blob = own.Spread(BlobVariance, BlobBearingVariance);
        float nearness = MathF.Sqrt(MathF.Sqrt(Math.Min(1, MathF.Sqrt(blob.X * blob.X + blob.Y * blob.Y) / NearMetres)));
        float mass = (float)(own.Weight / Math.Sqrt(all.Weight * FullWeight)) * nearness;

        var (_, _, xx, xy, yy, _) = all.Spread(0, BearingVariance);
        float middle = (xx + yy) / 2, half = (xx - yy) / 2, spread = MathF.Sqrt(half * half + xy * xy) + 1e-9f;
        float along = Information(middle + spread), across = Information(middle - spread);
        float mean = (along + across) / 2, difference = (along - across) / (2 * spread);
        var surface = new Surface(
            mean + difference * half, difference * xy, mean - difference * half, Math.Min(1, (float)own.Weight / FullWeight));

        // A wall's peaks thin out with range, which would pull two radars together along it. So there a blob is drawn out.
        float filled = Fourth((middle + spread) / LongWallVariance);
        float stretch = WallStretch * filled / (1 + filled) * Fourth(spread / middle) / (2 * spread);
        return (
            new Blob(
                blob.X, blob.Y,
                blob.XX + stretch * (spread + half), blob.XY + stretch * xy, blob.YY + stretch * (spread - half),
                mass),
            surface);
    }

    /// <summary>
    /// Peaks that fill the neighbourhood along a direction go on beyond it, so they fix nothing in that direction.
    /// </summary>
    private static float Information(float variance) => 1 / ((variance + NoiseVariance) * (1 + Fourth(variance / WallVariance)));

    private static float Fourth(float value) => value * value * (value * value);

    private struct Moments
    {
        public int Cell;
        public double Weight, X, Y, XX, XY, YY;

        public void Add(Peak peak)
        {
            double strength = Math.Max(1, peak.Strength), x = strength * peak.X, y = strength * peak.Y;
            (Weight, X, Y) = (Weight + strength, X + x, Y + y);
            (XX, XY, YY) = (XX + x * peak.X, XY + x * peak.Y, YY + y * peak.Y);
        }

        /// <summary>The mean and covariance. The beam widens with range, so a far peak is less sure across it.</summary>
        public readonly Blob Spread(double variance, double bearingVariance)
        {
            double share = 1 / Weight, x = X * share, y = Y * share;
            return new Blob(
                (float)x,
                (float)y,
                (float)(XX * share - x * x + variance + bearingVariance * y * y),
                (float)(XY * share - x * y - bearingVariance * x * y),
                (float)(YY * share - y * y + variance + bearingVariance * x * x),
                Mass: 1);
        }

        public void Add(in Moments other)
        {
            (Weight, X, Y) = (Weight + other.Weight, X + other.X, Y + other.Y);
            (XX, XY, YY) = (XX + other.XX, XY + other.XY, YY + other.YY);
        }
    }
}
