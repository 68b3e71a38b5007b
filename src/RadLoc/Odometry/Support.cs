using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>
/// Asks two sweeps which of two motions they show. The returns that both explain are left out. Where traffic moves with the
/// vehicle, each motion has returns of its own. A motion that is simply wrong has only those that chance gives it.
/// </summary>
internal sealed class Support
{
    /// <summary>How many steps back the older sweep may lie.</summary>
    public const int MaxAge = 32;

    // Lengths are in cells, which follow the scene. A return is explained within one, and neighbours count once in a patch.
    private const int Side = 512, Patch = 8, CellsInMeanRange = 100, ResolvedCells = 4, Decoys = 16;
    private const double SmallestCell = 0.15;

    private readonly List<List<byte>> _sweeps = [.. Enumerable.Range(0, MaxAge + 1).Select(_ => new List<byte>())];
    private readonly bool[] _near = new bool[Side * Side];
    private readonly HashSet<int> _patches = [];
    private double _cell;

    private double Cell =>
        _cell > 0 ? _cell : _cell = Math.Max(SmallestCell, PeaksOf(0).DefaultIfEmpty().Average(peak => peak.Length) / CellsInMeanRange);

    /// <summary>Takes the newest sweep's de-skewed peaks.</summary>
    public void Add(ReadOnlySpan<byte> peaks)
    {
        List<byte> oldest = _sweeps[^1];
        _sweeps.RemoveAt(MaxAge);
        _sweeps.Insert(0, oldest);
        oldest.Clear();
        oldest.AddRange(peaks);
        _cell = 0;
    }

    /// <summary>Whether two motions put the returns far enough apart to tell them from each other.</summary>
    public bool Resolves(Pose2 difference) => difference.Length / Cell + Math.Abs(difference.Yaw) * CellsInMeanRange > ResolvedCells;

    /// <summary>In sigmas: how far the rival motion's own returns exceed chance, and how far the matched one's exceed those.</summary>
    public (double OfRival, double MatchedLead) Weigh(int age, Pose2 matched, Pose2 rival)
    {
        Array.Clear(_near);
        foreach (int cell in PeaksOf(age).Select(peak => CellOf(peak, default)).Where(cell => cell > 0))
            for (int row = cell - Side; row <= cell + Side; row += Side) _near.AsSpan(row - 1, 3).Fill(true);

        Pose2[] peaks = PeaksOf(0), rest = Array.FindAll(peaks, peak => !_near[CellOf(peak, matched)]);
        double ofRival = Count(rest, rival), ofMatched = Count(Array.FindAll(peaks, peak => !_near[CellOf(peak, rival)]), matched);

        // Walls run along the way, and so do the errors. So half of the decoys lie on the line of the difference.
        Pose2 difference = rival.Minus(matched);
        double[] chance = new double[Decoys];
        for (int i = 0; i < Decoys / 2; i++)
        {
            Pose2 aside = new Pose2(0, 0, Math.Tau * i * 2 / Decoys) * new Pose2(Patch * Cell, 0, 0);
            chance[2 * i] = Count(rest, rival.Plus(aside with { Yaw = 0 }));
            chance[2 * i + 1] = Count(rest, matched.Plus(difference, i % 2 == 0 ? -1 - i / 4.0 : 2 + i / 4.0));
        }
        double mean = chance.Average(), variance = Math.Max(chance.Average(count => Math.Pow(count - mean, 2)), mean + 1);
        return ((ofRival - mean) / Math.Sqrt(variance), (ofMatched - ofRival) / Math.Sqrt(ofMatched + ofRival + 1));
    }

    private Pose2[] PeaksOf(int age)
    {
        byte[] packed = [.. _sweeps[age]];
        return [.. Enumerable.Range(0, Peak.CountIn(packed)).Select(i => Peak.Unpack(packed, i)).Select(p => new Pose2(p.X, p.Y, 0))];
    }

    /// <summary>The patches in which any of these returns is explained.</summary>
    private int Count(Pose2[] peaks, Pose2 motion)
    {
        _patches.Clear();
        foreach (Pose2 peak in peaks)
            if (CellOf(peak, motion) is var cell && _near[cell]) _patches.Add(cell / Side / Patch * Side + cell % Side / Patch);
        return _patches.Count;
    }

    /// <summary>Beyond the grid it is 0, which is never near anything.</summary>
    private int CellOf(Pose2 peak, Pose2 motion)
    {
        Pose2 at = motion * peak;
        double column = at.X / Cell + Side / 2, row = at.Y / Cell + Side / 2;
        return Math.Min(column, row) >= 2 && Math.Max(column, row) < Side - 1 ? (int)row * Side + (int)column : 0;
    }
}
