using System.Numerics;

namespace RadLoc.Scans;

/// <summary>The sectors that have not shown the world from any view. Bit k covers k/64 to (k + 1)/64 of a turn.</summary>
internal sealed class HiddenSectors
{
    public const int Count = 64;

    // The memory is long, so that a kilometre along an empty shore hides nothing.
    private const int FewestViews = 4, RememberedViews = 200, FewestEchoes = 2;
    private const float MostShown = 0.1f;

    private readonly float[] _shown = new float[Count];
    private int _views;

    public ulong Learnt { get; private set; }

    public static ulong BitOf(double turnsAnticlockwise) => 1UL << ((int)Math.Floor(turnsAnticlockwise * Count) & Count - 1);

    /// <summary>The mean of the directions that are not hidden. It is zero for a radar that sees all round.</summary>
    public static Pose2 GazeOf(ulong hidden)
    {
        Pose2 gaze = default;
        for (ulong seen = hidden == 0 ? 0 : ~hidden; seen != 0; seen &= seen - 1)
        {
            var (sin, cos) = double.SinCosPi((2.0 * BitOperations.TrailingZeroCount(seen) + 1) / Count);
            gaze = gaze.Plus(new Pose2(cos, sin, 0), 1.0 / BitOperations.PopCount(~hidden));
        }
        return gaze;
    }

    /// <summary>The sectors in which these echoes are more than noise, or than what is left of the body.</summary>
    public static ulong ShownBy(List<Echo> echoes, ulong bodySectors, double bodyMetres)
    {
        Span<int> counts = stackalloc int[Count];
        ulong shown = 0;
        foreach (Echo echo in echoes)
        {
            if (!echo.IsStrong) continue;
            ulong bit = BitOf(VehicleMask.TurnsOf(echo));
            if ((bit & bodySectors) != 0 && echo.Range < bodyMetres) continue;
            if (++counts[BitOperations.TrailingZeroCount(bit)] >= FewestEchoes) shown |= bit;
        }
        return shown;
    }

    public void Learn(ulong shown)
    {
        float rate = 1f / Math.Min(++_views, RememberedViews);
        ulong dark = 0;
        for (int sector = 0; sector < Count; sector++)
        {
            _shown[sector] += rate * ((shown >> sector & 1) - _shown[sector]);
            if (_shown[sector] < MostShown && _views >= FewestViews) dark |= 1UL << sector;
        }

        // One or two dark sectors are as likely an open road ahead, and too few to matter.
        ulong middles = dark & BitOperations.RotateLeft(dark, 1) & BitOperations.RotateRight(dark, 1);
        Learnt = middles | BitOperations.RotateLeft(middles, 1) | BitOperations.RotateRight(middles, 1);
    }
}
