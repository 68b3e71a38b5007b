using System.Runtime.CompilerServices;

namespace RadLoc.Registration;

/// <summary>How much of a query coincides with a scan that it is aligned to.</summary>
/// <param name="Share">Of all its cells.</param>
/// <param name="WeakestShare">
/// Of the evidence along the direction where least of it coincides. Two stretches of one walled road share their walls,
/// but not the posts and corners that fix a position along it.
/// </param>
internal readonly record struct Overlap(float Share, float WeakestShare)
{
    private const float MaxSquaredCells = 1, MaxSquaredSigmas = 4;

    /// <summary>How far a blob may move and still be the same one, squared: in cells, and as a share of its range.</summary>
    private const float RepeatSlack = 0.25f, RepeatSlackByRange = 1e-4f;

    /// <summary>Fills the span with the indices of the query's blobs that the match shows too, and returns those.</summary>
    public static Span<short> Repeated(SurfaceGrid match, SurfaceGrid query, Pose2 matchFromQuery, Span<short> indices)
    {
        var (cos, sin, shiftX, shiftY) = match.From(query.Scale, matchFromQuery);
        ReadOnlySpan<Blob> blobs = query.Blobs;
        int count = 0;
        for (int i = 0; i < blobs.Length; i++)
        {
            float x = cos * blobs[i].X - sin * blobs[i].Y + shiftX, y = sin * blobs[i].X + cos * blobs[i].Y + shiftY;
            ref readonly Blob target = ref match.Near(x, y);
            float ex = target.X - x, ey = target.Y - y;
            indices[count] = (short)i;
            count += ex * ex + ey * ey < RepeatSlack + RepeatSlackByRange * (x * x + y * y) ? 1 : 0;
        }
        return indices[..count];
    }

    public static Overlap Of(SurfaceGrid match, SurfaceGrid query, Pose2 matchFromQuery)
    {
        var (cos, sin, shiftX, shiftY) = match.From(query.Scale, matchFromQuery);
        var (backSin, backCos) = MathF.SinCos((float)matchFromQuery.Yaw);
        ReadOnlySpan<Blob> blobs = query.Blobs;
        ReadOnlySpan<Surface> shapes = query.Surfaces;
        Evidence all = default, shared = default;
        for (int i = 0; i < blobs.Length; i++)
        {
            ref readonly Blob point = ref blobs[i];
            ref readonly Surface shape = ref shapes[i];
            float x = cos * point.X - sin * point.Y + shiftX, y = sin * point.X + cos * point.Y + shiftY;
            ref readonly Blob target = ref match.Near(x, y);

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
