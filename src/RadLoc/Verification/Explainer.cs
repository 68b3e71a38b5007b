using System.Numerics.Tensors;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Verification;

/// <summary>How much of one submap another explains, beyond what it would by chance: 0 is chance and 1 is all.</summary>
/// <param name="Near">Of the lasting returns within 40 m, in a street.</param>
/// <param name="Far">Of those beyond. Twin streets have the same houses, but not the same things behind them.</param>
/// <param name="FarReturns">How many of those the other could have seen.</param>
/// <param name="Weakest">
/// Of all returns, where chance is the most that it explains after sliding some metres in any one direction. So only what fixes
/// that direction counts: the posts and corners, and not the wall or the hedge that they stand along.
/// </param>
internal readonly record struct Explained(float Near, float Far, int FarReturns, float Weakest);

/// <summary>Looks for each return of one submap in another, where that one could have seen it.</summary>
internal sealed class Explainer
{
    private const int Side = Spectrum.Size, FarCells = 50, Axes = 8, DecoyCells = 6;

    // With a margin all round, so that neither a decoy nor a neighbouring cell leaves it.
    private const int Stride = Side + 2 * (DecoyCells + 2);

    /// <summary>Chance is what a return finds when it is moved either way along one of these.</summary>
    private static readonly int[] Decoys = [..
        from axis in Enumerable.Range(0, Axes)
        let way = double.SinCosPi((double)axis / Axes)
        select (int)Math.Round(DecoyCells * way.SinPi) * Stride + (int)Math.Round(DecoyCells * way.CosPi)];

    private readonly byte[] _filled = new byte[Stride * Stride];

    public Explained Explain(Submap returns, Submap by, Pose2 byFromReturns)
    {
        float cellsPerMetre = 1 / (Spectrum.MetresPerPixel * by.Scale);
        int CellAt(float x, float y) =>
            float.ConvertToIntegerNative<int>(y * cellsPerMetre + Stride / 2) * Stride
            + float.ConvertToIntegerNative<int>(x * cellsPerMetre + Stride / 2);

        Span<byte> filled = _filled;
        filled.Clear();
        for (int i = 0; i < by.Count; i++)
        {
            Peak peak = Peak.Unpack(by.Peaks, i);
            int cell = CellAt(peak.X, peak.Y);
            for (int row = cell - Stride; row <= cell + Stride; row += Stride)
                filled[row - 1] = filled[row] = filled[row + 1] = 1;
        }

        Span<(float, float)> headings = stackalloc (float, float)[by.Views.Count];
        for (int view = 0; view < headings.Length; view++) headings[view] = MathF.SinCos((float)by.Views[view].Pose.Yaw);
        var (sin, cos) = MathF.SinCos((float)byFromReturns.Yaw);
        Span<Tally> tallies = stackalloc Tally[2];
        Span<float> bySliding = stackalloc float[Axes];
        float far = FarCells / cellsPerMetre;
        for (int i = 0; i < returns.Count; i++)
        {
            Peak peak = Peak.Unpack(returns.Peaks, i);
            float x = cos * peak.X - sin * peak.Y + (float)byFromReturns.X;
            float y = sin * peak.X + cos * peak.Y + (float)byFromReturns.Y;
            if (!by.Covers(x, y, headings)) continue;

            int cell = CellAt(x, y), byChance = 0;
            float weight = MathF.Sqrt(peak.Strength);
            for (int axis = 0; axis < Axes; axis++)
            {
                int found = filled[cell + Decoys[axis]] + filled[cell - Decoys[axis]];
                bySliding[axis] += weight / 2 * found;
                byChance += found;
            }
            var one = new Tally(1, weight, weight * filled[cell], weight * byChance / (2 * Axes));
            tallies[peak.X * peak.X + peak.Y * peak.Y > far * far ? 1 : 0] += one;
        }
        Tally slid = (tallies[0] + tallies[1]) with { ByChance = TensorPrimitives.Max<float>(bySliding) };
        return new Explained(tallies[0].Share, tallies[1].Share, tallies[1].Count, slid.Share);
    }

    private readonly record struct Tally(int Count, float All, float Found, float ByChance)
    {
        public float Share => Math.Max(0, Found - ByChance) / (All - ByChance + 1);

        public static Tally operator +(Tally a, Tally b) =>
            new(a.Count + b.Count, a.All + b.All, a.Found + b.Found, a.ByChance + b.ByChance);
    }
}
