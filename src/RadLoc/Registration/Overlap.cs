using System.Runtime.CompilerServices;

namespace RadLoc.Registration;

/// <summary>How much of two aligned scans coincides.</summary>
/// <param name="Share">Of all their cells.</param>
/// <param name="WeakestShare">
/// Of the evidence along the direction where least of it coincides. Two stretches of one walled road share their walls,
/// but not the posts and corners that fix a position along it.
/// </param>
internal readonly record struct Overlap(float Share, float WeakestShare)
{
    private const float MaxSquaredCells = 1, MaxSquaredSigmas = 4;

    public static Overlap Of(SurfaceGrid match, SurfaceGrid query, Pose2 matchFromQuery)
    {
        Overlap forward = OneWay(query, match, matchFromQuery), backward = OneWay(match, query, matchFromQuery.Inverse());
        return new Overlap((forward.Share + backward.Share) / 2, (forward.WeakestShare + backward.WeakestShare) / 2);
    }

    private static Overlap OneWay(SurfaceGrid points, SurfaceGrid surfaces, Pose2 surfacesFromPoints)
    {
        var (cos, sin, shiftX, shiftY) = surfaces.From(points, surfacesFromPoints);
        var (backSin, backCos) = MathF.SinCos((float)surfacesFromPoints.Yaw);
        ReadOnlySpan<Blob> blobs = points.Blobs, targets = surfaces.Blobs;
        ReadOnlySpan<Surface> shapes = points.Surfaces;
        Evidence all = default, shared = default;
        for (int i = 0; i < blobs.Length && !targets.IsEmpty; i++)
        {
            ref readonly Blob point = ref blobs[i];
            ref readonly Surface shape = ref shapes[i];
            float x = cos * point.X - sin * point.Y + shiftX, y = sin * point.X + cos * point.Y + shiftY;

            // Where none is near, the first stands in, and is too far. That spares a branch that cannot be predicted.
            int index = surfaces.Near(x, y);
            ref readonly Blob target = ref targets[index & ~(index >> 31)];

            // Measured by the point's own shape, so that a post does not count as found on a wall that happens to pass by.
            float ex = backCos * (target.X - x) + backSin * (target.Y - y),
                ey = backCos * (target.Y - y) - backSin * (target.X - x);
            float squaredSigmas = shape.XX * ex * ex + 2 * shape.XY * ex * ey + shape.YY * ey * ey;
            int isShared = (ex * ex + ey * ey < MaxSquaredCells ? 1 : 0) & (squaredSigmas < MaxSquaredSigmas ? 1 : 0);
            all.Add(shape, shape.Weight);
            shared.Add(shape, shape.Weight * isShared);
        }

        // The smaller root of det(shared - s * all) = 0.
        double a = all.XX * all.YY - all.XY * all.XY, c = shared.XX * shared.YY - shared.XY * shared.XY;
        double b = all.XX * shared.YY + all.YY * shared.XX - 2 * all.XY * shared.XY;
        return a > 0
            ? new Overlap(shared.Weight / all.Weight, (float)((b - Math.Sqrt(Math.Max(0, b * b - 4 * a * c))) / (2 * a)))
            : default;
    }

    private struct Evidence
    {
        public float Weight, XX, XY, YY;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(in Surface shape, float weight) =>
            (Weight, XX, XY, YY) = (Weight + weight, XX + weight * shape.XX, XY + weight * shape.XY, YY + weight * shape.YY);
    }
}
