using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RadLoc.Scans;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Registration;

/// <summary>
/// The peaks in one cell as a normal distribution, widened by the uncertainty of each. Zeros pad it to a vector.
/// </summary>
[StructLayout(LayoutKind.Sequential, Size = 32)]
internal readonly record struct Blob(float X, float Y, float XX, float XY, float YY, float Mass);

/// <summary>
/// What the surface around a cell fixes: an information matrix that is nearly zero along a wall, and in clutter.
/// </summary>
[StructLayout(LayoutKind.Sequential, Size = 32)]
internal readonly record struct Surface(float XX, float XY, float YY, float Weight);

/// <summary>
/// Makes a cell's <see cref="Blob"/> and <see cref="Surface"/> from the moments of its peaks. These are whole numbers of a peak's
/// steps. They may overflow, as they fit again once they are taken about a point nearby.
/// </summary>
internal static class SurfaceFit
{
    public const float NearMetres = 30;

    // Half of the width at which two scans' cells attract each other: in square metres, and in square radians of bearing.
    private const float BlobVariance = 0.35f * 0.35f / 2, BlobBearingVariance = 0.012f * 0.012f / 2;

    // In square metres: of one peak's position, of peaks that begin to fill three cells and that nearly do,
    // and added along those.
    private const float NoiseVariance = 0.02f, WallVariance = 0.35f, LongWallVariance = 0.5f, WallStretch = 0.5f;

    /// <summary>Of a peak's bearing, in square radians.</summary>
    private const float BearingVariance = 0.004f * 0.004f;

    /// <summary>A cell counts fully from this much summed strength, so the dense peaks near the radar do not rule.</summary>
    private const float FullWeight = 100;

    /// <summary>The strength times 1, x, y, xx, xy and yy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<int> MomentsOf(int xSteps, int ySteps, int strength)
    {
        Vector256<int> x = Vector256.Create(xSteps), y = Vector256.Create(ySteps);
        Vector256<int> first = x & Vector256.Create(0, -1, 0, -1, -1, 0, 0, 0) | y & Vector256.Create(0, 0, -1, 0, 0, -1, 0, 0);
        Vector256<int> second = x & Vector256.Create(0, 0, 0, -1, 0, 0, 0, 0) | y & Vector256.Create(0, 0, 0, 0, -1, -1, 0, 0);
        return (first | Vector256.CreateScalar(1)) * (second | Vector256.Create(1, 1, 1, 0, 0, 0, 0, 0)) * strength;
    }

    /// <summary>Fits eight cells, in place.</summary>
    /// <param name="own">The moments of each, which become its blob.</param>
    /// <param name="all">The moments of each with its neighbours, which become its surface.</param>
    /// <param name="originX">Of a point in each, in steps.</param>
    /// <param name="originY">Of that point.</param>
    public static void Fit(Span<Lanes> own, Span<Lanes> all, Vector256<int> originX, Vector256<int> originY)
    {
        ToDistributions(own, originX, originY, BlobVariance, BlobBearingVariance);
        ToDistributions(all, originX, originY, 0, BearingVariance);

        // Peaks crowd on bright things and near the radar, without being any more telling there.
        Lanes range = Vector256.Sqrt(own[0] * own[0] + own[1] * own[1]), weight = own[5];
        Lanes nearness = Vector256.Sqrt(Vector256.Sqrt(Vector256.MinNative(Lanes.One, range / NearMetres)));
        own[5] = weight / Vector256.Sqrt(all[5] * FullWeight) * nearness;

        Lanes xy = all[3], middle = (all[2] + all[4]) * 0.5f, half = (all[2] - all[4]) * 0.5f;
        Lanes spread = Vector256.Sqrt(half * half + xy * xy) + Vector256.Create(1e-9f);
        Lanes along = Information(middle + spread), across = Information(middle - spread);
        Lanes mean = (along + across) * 0.5f, difference = (along - across) / (2 * spread);
        (all[0], all[1], all[2]) = (mean + difference * half, difference * xy, mean - difference * half);
        all[3] = Vector256.MinNative(Lanes.One, weight / FullWeight);

        // A wall's peaks thin out with range, which would pull two radars together along it. So there a blob is drawn out.
        Lanes filled = Fourth((middle + spread) / LongWallVariance);
        Lanes stretch = WallStretch * filled / (Lanes.One + filled) * Fourth(spread / middle) / (2 * spread);
        own[2] += stretch * (spread + half);
        own[3] += stretch * xy;
        own[4] += stretch * (spread - half);
        LaneBlock.Transpose(own);
        LaneBlock.Transpose(all);
    }

    /// <summary>
    /// Leaves the fields x, y, xx, xy, yy and weight. The beam widens with range, so a far peak is less sure across it.
    /// </summary>
    private static void ToDistributions(
        Span<Lanes> block, Vector256<int> originX, Vector256<int> originY, float variance, float bearingVariance)
    {
        LaneBlock.Transpose(block);
        Span<Vector256<int>> sums = MemoryMarshal.Cast<Lanes, Vector256<int>>(block)[..LaneBlock.Width];
        Vector256<int> sumX = sums[1] - originX * sums[0], sumY = sums[2] - originY * sums[0];
        Lanes weight = Vector256.ConvertToSingle(sums[0]), scale = Vector256.Create(Peak.Step) / weight;
        Lanes dx = Vector256.ConvertToSingle(sumX) * scale, dy = Vector256.ConvertToSingle(sumY) * scale;
        Lanes xx = Vector256.ConvertToSingle(sums[3] - originX * (sums[1] + sumX)) * scale * Peak.Step - dx * dx;
        Lanes xy = Vector256.ConvertToSingle(sums[4] - originX * sums[2] - originY * sumX) * scale * Peak.Step - dx * dy;
        Lanes yy = Vector256.ConvertToSingle(sums[5] - originY * (sums[2] + sumY)) * scale * Peak.Step - dy * dy;
        Lanes x = Vector256.ConvertToSingle(originX) * Peak.Step + dx, y = Vector256.ConvertToSingle(originY) * Peak.Step + dy;

        // Rounding must not leave a lone peak at the radar with no width, or less.
        Lanes least = Vector256.Create(variance + 1e-6f);
        (block[0], block[1], block[5]) = (x, y, weight);
        (block[2], block[3]) = (xx + least + bearingVariance * y * y, xy - bearingVariance * x * y);
        block[4] = yy + least + bearingVariance * x * x;
    }

    /// <summary>
    /// Peaks that fill the neighbourhood along a direction go on beyond it, so they fix nothing in that direction.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Information(Lanes variance) =>
        Lanes.One / ((variance + Vector256.Create(NoiseVariance)) * (Lanes.One + Fourth(variance / WallVariance)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Fourth(Lanes value) => value * value * (value * value);
}
