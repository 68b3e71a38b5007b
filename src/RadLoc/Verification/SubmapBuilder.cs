using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Verification;

/// <summary>Draws views into one grid, and keeps the cells that more than one of them fills.</summary>
internal sealed class SubmapBuilder
{
    private const int Side = Spectrum.Size;
    private const float CellsPerMetre = 1 / Spectrum.MetresPerPixel;

    // One more than the index of a cell's sums, or zero.
    private readonly ushort[] _slots = new ushort[Side * Side];
    private readonly byte[] _packed = new byte[EchoFinder.MaxEchoes * Peak.PackedBytes];
    private Cell[] _cells = new Cell[4 * EchoFinder.MaxEchoes];
    private int _count;

    /// <summary>The first view is the keyframe's own.</summary>
    public Submap Build(IReadOnlyList<View> views)
    {
        float squaredRange = Draw(views[0], 1);
        int own = _count;
        for (int view = 1; view < views.Count; view++) squaredRange = Math.Max(squaredRange, Draw(views[view], view + 1));

        // The refiner takes no more peaks than a scan has, so in a crowded place the faintest cells go.
        int leastSeen = Math.Min(2, views.Count), lastingOwn = 0, kept = 0;
        Span<int> histogram = stackalloc int[256];
        foreach (ref Cell cell in _cells.AsSpan(0, _count))
        {
            float level = cell.Strength * cell.Seen / (2 * views.Count * views.Count);
            cell.Level = cell.Seen < leastSeen ? 0 : (int)Math.Clamp(level, 1, 255);
            histogram[cell.Level]++;
            _slots[cell.Index] = 0;
        }
        int cut = 255, room = EchoFinder.MaxEchoes;
        while (cut > 0 && histogram[cut] <= room) room -= histogram[cut--];
        for (int i = 0; i < _count; i++)
        {
            ref Cell cell = ref _cells[i];
            if (cell.Level == 0) continue;
            if (i < own) lastingOwn++;
            if (cell.Level > cut || (cell.Level == cut && room-- > 0))
                new Peak(cell.X / cell.Strength, cell.Y / cell.Strength, cell.Level).Pack(_packed, kept++);
        }
        _count = 0;
        return new Submap(_packed[..(kept * Peak.PackedBytes)], views, lastingOwn / Math.Max(1f, own), MathF.Sqrt(squaredRange));
    }

    /// <summary>Returns the square of the view's longest range.</summary>
    private float Draw(View view, int number)
    {
        ReadOnlySpan<byte> peaks = view.Place.Peaks;
        int count = Math.Min(Peak.CountIn(peaks), EchoFinder.MaxEchoes);
        if (_count + count > _cells.Length) Array.Resize(ref _cells, 2 * _cells.Length);
        var (sin, cos) = MathF.SinCos((float)view.Pose.Yaw);
        float shiftX = (float)view.Pose.X, shiftY = (float)view.Pose.Y, squaredRange = 0;
        for (int i = 0; i < count; i++)
        {
            Peak peak = Peak.Unpack(peaks, i);
            squaredRange = float.MaxNative(squaredRange, peak.X * peak.X + peak.Y * peak.Y);
            float x = cos * peak.X - sin * peak.Y + shiftX, y = sin * peak.X + cos * peak.Y + shiftY;
            if (!(MathF.Abs(x) < Peak.Reach - 0.1f && MathF.Abs(y) < Peak.Reach - 0.1f)) continue;

            int index = float.ConvertToIntegerNative<int>(y * CellsPerMetre + Side / 2) * Side
                + float.ConvertToIntegerNative<int>(x * CellsPerMetre + Side / 2);
            if (_slots[index] == 0)
            {
                _cells[_count] = new Cell { Index = index };
                _slots[index] = (ushort)++_count;
            }
            ref Cell cell = ref _cells[_slots[index] - 1];
            float strength = float.MaxNative(1, peak.Strength);
            (cell.X, cell.Y, cell.Strength) = (cell.X + strength * x, cell.Y + strength * y, cell.Strength + strength);
            (cell.Seen, cell.LastView) = (cell.Seen + (cell.LastView == number ? 0 : 1), number);
        }
        return squaredRange;
    }

    private struct Cell
    {
        public int Index, Seen, LastView, Level;
        public float X, Y, Strength;
    }
}
