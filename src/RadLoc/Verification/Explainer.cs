using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Verification;

/// <summary>How much of one submap another explains, beyond what it would by chance: 0 is chance and 1 is all.</summary>
/// <param name="Near">Of the lasting returns within 40 m.</param>
/// <param name="Far">Of those beyond. Twin streets have the same houses, but not the same things behind them.</param>
/// <param name="FarReturns">How many of those the other could have seen.</param>
internal readonly record struct Explained(float Near, float Far, int FarReturns);

/// <summary>Looks for each return of one submap in another, where that one could have seen it.</summary>
internal sealed class Explainer
{
    private const int Side = Spectrum.Size;
    private const float FarMetres = 40, CellsPerMetre = 1 / Spectrum.MetresPerPixel;

    /// <summary>Chance is what a return finds when it is moved by one of these, in metres.</summary>
    private static readonly (float X, float Y)[] Decoys = [(5.3f, 2.2f), (-2.2f, 5.3f), (-5.3f, -2.2f), (2.2f, -5.3f)];

    // With a margin all round, so that neither a decoy nor a neighbouring cell leaves it.
    private const int Margin = 10, Stride = Side + 2 * Margin;
    private readonly bool[] _filled = new bool[Stride * Stride];

    public Explained Explain(Submap returns, Submap by, Pose2 byFromReturns)
    {
        Array.Clear(_filled);
        for (int i = 0; i < by.Count; i++)
        {
            Peak peak = Peak.Unpack(by.Peaks, i);
            int cell = CellAt(peak.X, peak.Y);
            for (int row = cell - Stride; row <= cell + Stride; row += Stride)
                _filled[row - 1] = _filled[row] = _filled[row + 1] = true;
        }

        Span<(float, float)> headings = stackalloc (float, float)[by.Views.Count];
        for (int view = 0; view < headings.Length; view++) headings[view] = MathF.SinCos((float)by.Views[view].Pose.Yaw);
        var (sin, cos) = MathF.SinCos((float)byFromReturns.Yaw);
        Span<Tally> tallies = stackalloc Tally[2];
        for (int i = 0; i < returns.Count; i++)
        {
            Peak peak = Peak.Unpack(returns.Peaks, i);
            float x = cos * peak.X - sin * peak.Y + (float)byFromReturns.X;
            float y = sin * peak.X + cos * peak.Y + (float)byFromReturns.Y;
            if (!by.Covers(x, y, headings)) continue;

            ref Tally tally = ref tallies[peak.X * peak.X + peak.Y * peak.Y > FarMetres * FarMetres ? 1 : 0];
            float weight = MathF.Sqrt(peak.Strength);
            (tally.Count, tally.All) = (tally.Count + 1, tally.All + weight);
            tally.Found += _filled[CellAt(x, y)] ? weight : 0;
            foreach (var (dx, dy) in Decoys) tally.ByChance += _filled[CellAt(x + dx, y + dy)] ? weight / Decoys.Length : 0;
        }
        return new Explained(tallies[0].Share, tallies[1].Share, tallies[1].Count);
    }

    private static int CellAt(float x, float y) =>
        float.ConvertToIntegerNative<int>(y * CellsPerMetre + Stride / 2) * Stride
        + float.ConvertToIntegerNative<int>(x * CellsPerMetre + Stride / 2);

    private struct Tally
    {
        public int Count;
        public float All, Found, ByChance;

        public readonly float Share => Math.Max(0, Found - ByChance) / (All - ByChance + 1);
    }
}
