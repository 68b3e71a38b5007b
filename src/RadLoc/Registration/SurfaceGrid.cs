using RadLoc.Scans;

namespace RadLoc.Registration;

/// <summary>The peaks in one cell of a <see cref="SurfaceGrid"/>, and the shape of the surface around them.</summary>
internal struct Surfel
{
    /// <summary>The centre of the cell's own peaks.</summary>
    public float X, Y;

    /// <summary>How much the cell counts, up to one.</summary>
    public float Weight;

    /// <summary>The mean of the peaks in the cell and its eight neighbours.</summary>
    public float MeanX, MeanY;

    /// <summary>The information matrix of those peaks. It is nearly zero along a wall, and in clutter.</summary>
    public float XX, XY, YY;
}

/// <summary>A scan's peaks as local normal distributions, each found in constant time from a point near it.</summary>
internal sealed class SurfaceGrid
{
    private const float CellMetres = 1;

    // In square metres: of one peak's position, and of peaks that begin to fill three cells.
    private const float NoiseVariance = 0.02f, WallVariance = 0.35f;

    /// <summary>Of a peak's bearing, in square radians.</summary>
    private const float BeamVariance = 0.004f * 0.004f;

    /// <summary>A cell counts fully from this much summed strength, so the dense peaks near the radar do not rule.</summary>
    private const float FullWeight = 100;

    private const int Side = 256, Centre = Side / 2;

    private static readonly int[] Neighbours = [-1, 1, -Side, Side, -Side - 1, -Side + 1, Side - 1, Side + 1];

    // One more than the index of a cell's surfel, or of the nearest in a neighbouring cell. Zero if there is none.
    private readonly short[] _cells = new short[Side * Side];
    private readonly Moments[] _moments = new Moments[EchoFinder.MaxEchoes];
    private readonly Surfel[] _surfels = new Surfel[EchoFinder.MaxEchoes];
    private int _count;

    public ReadOnlySpan<Surfel> Surfels => _surfels.AsSpan(0, _count);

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
        for (int i = 0; i < _count; i++) _surfels[i] = Fit(_moments[i]);

        // Side neighbours are claimed first, as they are nearer than diagonal ones.
        foreach (int offset in Neighbours)
        {
            for (int i = 0; i < _count; i++)
            {
                ref short cell = ref _cells[_moments[i].Cell + offset];
                if (cell == 0) cell = (short)(i + 1);
            }
        }
    }

    /// <summary>The index in <see cref="Surfels"/> of one within about a cell of the point, or -1.</summary>
    public int Near(float x, float y) => MathF.Abs(x) < Peak.Reach && MathF.Abs(y) < Peak.Reach ? _cells[CellAt(x, y)] - 1 : -1;

    private static int CellAt(float x, float y) =>
        float.ConvertToIntegerNative<int>(y / CellMetres + Centre) * Side + float.ConvertToIntegerNative<int>(x / CellMetres + Centre);

    private Surfel Fit(in Moments own)
    {
        Moments all = own;
        foreach (int offset in Neighbours)
            if (_cells[own.Cell + offset] is var other and > 0) all.Add(_moments[other - 1]);

        double meanX = all.X / all.Weight, meanY = all.Y / all.Weight;
        float xx = (float)(all.XX / all.Weight - meanX * meanX), yy = (float)(all.YY / all.Weight - meanY * meanY);
        float xy = (float)(all.XY / all.Weight - meanX * meanY);

        // The beam widens with range, so a far peak is less sure across it.
        float x = (float)meanX, y = (float)meanY;
        (xx, xy, yy) = (xx + BeamVariance * y * y, xy - BeamVariance * x * y, yy + BeamVariance * x * x);

        float middle = (xx + yy) / 2, half = (xx - yy) / 2, spread = MathF.Sqrt(half * half + xy * xy) + 1e-9f;
        float along = Information(middle + spread), across = Information(middle - spread);
        float mean = (along + across) / 2, difference = (along - across) / (2 * spread);
        return new Surfel
        {
            X = (float)(own.X / own.Weight),
            Y = (float)(own.Y / own.Weight),
            Weight = Math.Min(1, (float)own.Weight / FullWeight),
            MeanX = x,
            MeanY = y,
            XX = mean + difference * half,
            XY = difference * xy,
            YY = mean - difference * half,
        };
    }

    /// <summary>Peaks that fill the neighbourhood along a direction go on beyond it, so they fix nothing in that direction.</summary>
    private static float Information(float variance)
    {
        float filled = variance / WallVariance;
        filled *= filled;
        return 1 / ((variance + NoiseVariance) * (1 + filled * filled));
    }

    private struct Moments
    {
        public int Cell;
        public double Weight, X, Y, XX, XY, YY;

        public void Add(Peak peak)
        {
            double x = (double)peak.Strength * peak.X, y = (double)peak.Strength * peak.Y;
            (Weight, X, Y) = (Weight + peak.Strength, X + x, Y + y);
            (XX, XY, YY) = (XX + x * peak.X, XY + x * peak.Y, YY + y * peak.Y);
        }

        public void Add(in Moments other)
        {
            (Weight, X, Y) = (Weight + other.Weight, X + other.X, Y + other.Y);
            (XX, XY, YY) = (XX + other.XX, XY + other.XY, YY + other.YY);
        }
    }
}
