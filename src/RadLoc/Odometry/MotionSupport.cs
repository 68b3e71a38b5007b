using System.Numerics;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>
/// Asks two sweeps which of two motions they show. The returns that both explain are left out. Where traffic moves with the
/// vehicle, each motion has returns of its own. A motion that is simply wrong has only those that chance gives it.
/// </summary>
internal sealed class MotionSupport
{
    /// <summary>How many steps back the older sweep may lie.</summary>
    public const int MaxAge = 32;

    // Lengths are in cells, which follow the scene. A return is explained within one, and neighbours count once in a patch.
    private const int Side = 512, Patch = 8, CellsInMeanRange = 100, ResolvedCells = 4, Decoys = 16;
    private const float SmallestCell = 0.15f;

    /// <summary>Traffic lies within so many metres to the side, or within the mean range in a narrower place.</summary>
    private const float RoadMetres = 12;

    /// <summary>The lead that echoes of surrounding traffic can still give, beyond chance.</summary>
    private const double GhostSigmas = 2;

    private readonly List<List<Vector2>> _sweeps = [.. Enumerable.Range(0, MaxAge + 1).Select(_ => new List<Vector2>())];
    private readonly List<Vector2> _rest = [];
    private readonly bool[] _near = new bool[Side * Side];
    private readonly HashSet<int> _patches = [];
    private float _meanRange;

    private float Cell => Math.Max(SmallestCell, _meanRange / CellsInMeanRange);

    /// <summary>Takes the newest sweep's de-skewed peaks.</summary>
    public void Add(ReadOnlySpan<byte> packed)
    {
        List<Vector2> peaks = _sweeps[^1];
        _sweeps.RemoveAt(MaxAge);
        _sweeps.Insert(0, peaks);
        peaks.Clear();
        _meanRange = 0;
        for (int i = 0, count = Peak.CountIn(packed); i < count; i++)
        {
            var (x, y, _) = Peak.Unpack(packed, i);
            peaks.Add(new Vector2(x, y));
            _meanRange += peaks[i].Length() / count;
        }
    }

    /// <summary>Whether two motions put the returns far enough apart to tell them from each other.</summary>
    public bool Resolves(Pose2 difference) =>
        difference.Length / Cell + Math.Abs(difference.Yaw) * CellsInMeanRange > ResolvedCells;

    /// <summary>
    /// In sigmas: how far the rival motion's own returns exceed chance, and how far the matched one's exceed those.
    /// </summary>
    /// <param name="age">Of the older sweep.</param>
    /// <param name="matched">The motion since then, by scan matching.</param>
    /// <param name="rival">The same by a source.</param>
    /// <param name="pace">How many times as fast the rival is in the newest step.</param>
    public (double OfRival, double MatchedLead) Weigh(int age, Pose2 matched, Pose2 rival, double pace)
    {
        Array.Clear(_near);
        Matrix3x2 same = ToCells(default);
        foreach (Vector2 peak in _sweeps[age])
            for (int cell = CellOf(peak, same), row = cell - Side; cell > 0 && row <= cell + Side; row += Side)
                _near.AsSpan(row - 1, 3).Fill(true);

        // What could be traffic says nothing against a rival that travels at quite another speed.
        Pose2 difference = rival.Minus(matched), along = new Pose2(0, 0, -rival.Yaw) * difference;
        bool isTravel = difference.Length > Math.Abs(difference.Yaw) * _meanRange && pace is > 2 or < 0.5;
        Vector2 way = Vector2.Normalize(new Vector2((float)along.X, (float)along.Y));
        bool IsOnRoad(Vector2 peak) => isTravel && Math.Abs(Vector2.Cross(way, peak)) < Math.Min(RoadMetres, _meanRange);

        // Nor do its multipath echoes, which lie behind it, if it would be keeping pace with the vehicle.
        static int Bearing(Vector2 peak) => (int)MathF.Round(float.RadiansToDegrees(MathF.Atan2(peak.Y, peak.X)));
        bool keepsPace = isTravel && pace > 1;
        HashSet<int> behind = keepsPace ? [.. _sweeps[0].Where(IsOnRoad).Select(Bearing)] : [];
        bool IsScenery(Vector2 peak) => !IsOnRoad(peak) && !behind.Contains(Bearing(peak));
        Leave(rival, IsScenery);
        double won = Count(matched);
        Leave(matched, IsScenery);
        double lost = Count(rival);
        Leave(matched, _ => true);
        double ofRival = Count(rival);

        // Walls run along the way, and so do the errors. So half of the decoys lie on the line of the difference.
        double[] chance = new double[Decoys];
        for (int i = 0; i < Decoys / 2; i++)
        {
            Pose2 aside = new Pose2(0, 0, Math.Tau * i * 2 / Decoys) * new Pose2(Patch * Cell, 0, 0);
            chance[2 * i] = Count(rival.Plus(aside with { Yaw = 0 }));
            chance[2 * i + 1] = Count(matched.Plus(difference, i % 2 == 0 ? -1 - i / 4.0 : 2 + i / 4.0));
        }
        double mean = chance.Average(), variance = Math.Max(chance.Average(count => Math.Pow(count - mean, 2)), mean + 1);
        return ((ofRival - mean) / Math.Sqrt(variance), (won - lost) / Math.Sqrt(won + lost + 1) - (keepsPace ? GhostSigmas : 0));
    }

    /// <summary>Beyond the grid it is 0, which is never near anything.</summary>
    private static int CellOf(Vector2 peak, Matrix3x2 toCells) =>
        Vector2.Transform(peak, toCells) is { X: >= 2 and < Side - 1, Y: >= 2 and < Side - 1 } at
            ? (int)at.Y * Side + (int)at.X : 0;

    private Matrix3x2 ToCells(Pose2 motion) =>
        Matrix3x2.CreateRotation((float)motion.Yaw) * Matrix3x2.CreateTranslation((float)motion.X, (float)motion.Y)
        * Matrix3x2.CreateScale(1 / Cell) * Matrix3x2.CreateTranslation(Side / 2, Side / 2);

    /// <summary>Keeps the newest returns that count, and that this motion does not explain.</summary>
    private void Leave(Pose2 motion, Predicate<Vector2> counts)
    {
        Matrix3x2 toCells = ToCells(motion);
        _rest.Clear();
        _rest.AddRange(_sweeps[0].Where(peak => counts(peak) && !_near[CellOf(peak, toCells)]));
    }

    /// <summary>The patches in which this motion explains any of the kept returns.</summary>
    private int Count(Pose2 motion)
    {
        Matrix3x2 toCells = ToCells(motion);
        _patches.Clear();
        foreach (Vector2 peak in _rest)
            if (CellOf(peak, toCells) is var cell && _near[cell]) _patches.Add(cell / Side / Patch * Side + cell % Side / Patch);
        return _patches.Count;
    }
}
