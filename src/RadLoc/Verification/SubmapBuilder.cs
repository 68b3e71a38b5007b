using System.Numerics;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Verification;

/// <summary>Draws views into one grid, and keeps the cells that more than one of them fills.</summary>
internal sealed class SubmapBuilder
{
    private const int Side = CellIndex.Side, Most = EchoFinder.MaxEchoes;
    private const float CellsPerMetre = 1 / Spectrum.MetresPerPixel;

    /// <summary>A corner, far beyond the range of the views. It takes those that fall outside.</summary>
    private const int Outside = 0;

    private readonly CellIndex _index = new(Side * Side - 1);
    private readonly byte[] _packed = new byte[(Most + Vector<int>.Count) * Peak.PackedBytes];

    // One view's peaks, in the submap's frame and divided by its scale.
    private readonly float[] _x = new float[Most + Vector<int>.Count], _y = new float[Most + Vector<int>.Count];
    private readonly float[] _strengths = new float[Most + Vector<int>.Count];
    private readonly int[] _numbers = new int[Most + Vector<int>.Count];
    private Cell[] _cells = new Cell[4 * Most];
    private float _scale;

    /// <summary>The first view is the keyframe's own, and gives the scale unless that is given.</summary>
    public Submap Build(IReadOnlyList<View> views, float? scale = null)
    {
        _scale = scale ?? views[0].Place.Scale;
        _index.Clear();
        _index.Fill([Outside]);
        float squaredRange = Draw(views[0], 1);
        int own = _index.Count - 1;
        for (int view = 1; view < views.Count; view++) squaredRange = Math.Max(squaredRange, Draw(views[view], view + 1));

        // The refiner takes no more peaks than a scan has, so in a crowded place the faintest cells go.
        Span<Cell> cells = _cells.AsSpan(2, _index.Count - 1);
        int leastSeen = Math.Min(2, views.Count), lastingOwn = 0, kept = 0;
        Span<int> histogram = stackalloc int[256];
        foreach (ref Cell cell in cells)
        {
            float level = float.ClampNative(cell.Strength * cell.Seen / (2 * views.Count * views.Count), 1, 255);
            cell.Level = float.ConvertToIntegerNative<int>(level) * (cell.Seen >= leastSeen ? 1 : 0);
            histogram[cell.Level]++;
        }
        int cut = 255, room = Most;
        while (cut > 0 && histogram[cut] <= room) room -= histogram[cut--];
        foreach (ref Cell cell in cells[..own]) lastingOwn += cell.Level > 0 ? 1 : 0;
        foreach (ref Cell cell in cells)
        {
            if (cell.Level > cut || (cell.Level == cut && cut > 0 && room-- > 0))
                new Peak(cell.X / cell.Strength, cell.Y / cell.Strength, cell.Level).Pack(_packed, kept++);
        }
        Array.Clear(_cells, 0, _index.Count + 1);
        byte[] peaks = Peak.Finish(_packed, kept, _scale).ToArray();
        return new Submap(peaks, views, lastingOwn / Math.Max(1f, own), MathF.Sqrt(squaredRange));
    }

    /// <summary>Returns the square of the view's longest range.</summary>
    private float Draw(View view, int number)
    {
        int count = Math.Min(Peak.CountIn(view.Place.Peaks), Most);
        if (count == 0) return 0;
        float squaredRange = Move(view.Place.Peaks.AsSpan(0, count * Peak.PackedBytes), view.Pose, view.Place.Scale);
        Span<int> numbers = _numbers.AsSpan(0, count);
        _index.Fill(numbers);
        if (_index.Count >= _cells.Length) Array.Resize(ref _cells, 2 * _cells.Length);

        Span<Cell> cells = _cells;
        ReadOnlySpan<float> x = _x.AsSpan(0, count), y = _y.AsSpan(0, count), strengths = _strengths.AsSpan(0, count);
        for (int i = 0; i < numbers.Length; i++)
        {
            ref Cell cell = ref cells[numbers[i]];
            (cell.X, cell.Y, cell.Strength) = (cell.X + x[i], cell.Y + y[i], cell.Strength + strengths[i]);
            (cell.Seen, cell.LastView) = (cell.Seen + (cell.LastView == number ? 0 : 1), number);
        }
        return squaredRange;
    }

    /// <summary>Finds the peaks' cells and weighted positions. Returns the square of the longest range.</summary>
    private float Move(ReadOnlySpan<byte> peaks, Pose2 pose, float scale)
    {
        // Copies of the first peak fill the last vector.
        peaks.CopyTo(_packed);
        for (int lane = 0; lane < Vector<int>.Count; lane++)
            peaks[..Peak.PackedBytes].CopyTo(_packed.AsSpan(peaks.Length + lane * Peak.PackedBytes));

        var (sin, cos) = MathF.SinCos((float)pose.Yaw);
        (sin, cos) = (sin * scale / _scale, cos * scale / _scale);
        Vector<float> shiftX = new((float)pose.X / _scale), shiftY = new((float)pose.Y / _scale), middle = new(Side / 2);
        Vector<float> reach = new(Peak.Reach - 0.1f), squaredRanges = default;
        for (int i = 0; i < Peak.CountIn(peaks); i += Vector<int>.Count)
        {
            var (ownX, ownY, strength) = Peak.UnpackVector(_packed, i);
            squaredRanges = Vector.MaxNative(squaredRanges, ownX * ownX + ownY * ownY);
            Vector<float> x = cos * ownX - sin * ownY + shiftX, y = sin * ownX + cos * ownY + shiftY;
            Vector<int> cell = Vector.ConvertToInt32Native(y * CellsPerMetre + middle) * Side
                + Vector.ConvertToInt32Native(x * CellsPerMetre + middle);
            (cell & Vector.LessThan(Vector.Abs(x), reach) & Vector.LessThan(Vector.Abs(y), reach)).CopyTo(_numbers, i);
            strength = Vector.MaxNative(Vector<float>.One, strength);
            (strength * x).CopyTo(_x, i);
            (strength * y).CopyTo(_y, i);
            strength.CopyTo(_strengths, i);
        }
        float longest = 0;
        for (int lane = 0; lane < Vector<float>.Count; lane++) longest = Math.Max(longest, squaredRanges[lane]);
        return longest * scale * scale;
    }

    private struct Cell
    {
        public int Seen, LastView, Level;
        public float X, Y, Strength;
    }
}
