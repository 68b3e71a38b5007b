using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Fleet;

/// <summary>
/// The strongest cells of a scan, in some hundred bytes. Search keys say which place looks most alike, but not whether it is the
/// same. Correlating a sketch does, so a robot asks for a whole scan only where there is a loop to be had.
/// </summary>
/// <remarks>
/// The cells are those of <see cref="Spectrum"/>, numbered row by row from the corner where x and y are least. Each byte moves
/// on by its value and one more, and marks the cell that it reaches. A byte of 255 moves on by 255 and marks nothing.
/// The first row is empty, so the first of those bytes is 255. At any scale but one, a byte before it gives the scale.
/// </remarks>
internal static class Sketch
{
    /// <summary>The path between two keyframes that have one, in a street. Only their scans are ever sent.</summary>
    public const double SpacingMetres = 6;

    private const int MostCells = 400, Side = Spectrum.Size, Skip = 255;

    public static byte[] Of(ReadOnlySpan<byte> peaks)
    {
        Dictionary<int, float> strengths = [];
        float scale = Peak.ScaleOf(peaks), metres = Spectrum.MetresPerPixel * scale;
        for (int i = 0; i < Peak.CountIn(peaks); i++)
        {
            var (x, y, strength) = Peak.Unpack(peaks, i);
            int column = (int)(x / metres + Side / 2 + 0.5f), row = (int)(y / metres + Side / 2 + 0.5f);
            if (column is > 0 and < Side && row is > 0 and < Side)
                strengths[row * Side + column] = strengths.GetValueOrDefault(row * Side + column) + strength;
        }

        List<byte> packed = scale == 1 ? [] : [(byte)(SceneScale.ToByte(scale) + 128)];
        int at = -1;
        foreach (int cell in strengths.Keys.OrderBy(cell => (-strengths[cell], cell)).Take(MostCells).Order())
        {
            for (; cell - at > Skip; at += Skip) packed.Add(Skip);
            packed.Add((byte)(cell - at - 1));
            at = cell;
        }
        return [.. packed];
    }

    /// <summary>A peak in each cell, packed as <see cref="Peak"/> says.</summary>
    public static byte[] Peaks(byte[] sketch)
    {
        const float Strength = 64;
        List<int> cells = CellsOf(sketch);
        float scale = ScaleOf(sketch), metres = Spectrum.MetresPerPixel * scale;
        byte[] peaks = new byte[cells.Count * Peak.PackedBytes + 1];
        foreach (var (i, cell) in cells.Index())
            new Peak((cell % Side - Side / 2) * metres, (cell / Side - Side / 2) * metres, Strength).Pack(peaks, i, scale);
        return Peak.Finish(peaks, cells.Count, scale).ToArray();
    }

    public static float ScaleOf(byte[] sketch) =>
        sketch is [not Skip and var first, ..] ? SceneScale.FromByte((byte)(first - 128)) : 1;

    public static bool IsValid(byte[] sketch) => sketch.Length <= EchoFinder.MaxEchoes && SceneScale.IsValid(ScaleOf(sketch))
        && CellsOf(sketch).TrueForAll(cell => cell is > Side and < Side * Side && cell % Side > 0);

    private static List<int> CellsOf(byte[] sketch)
    {
        List<int> cells = new(sketch.Length);
        int at = -1;
        foreach (byte step in sketch.AsSpan(sketch is [not Skip, ..] ? 1 : 0))
        {
            if (step == Skip) at += Skip;
            else cells.Add(at += step + 1);
        }
        return cells;
    }
}
