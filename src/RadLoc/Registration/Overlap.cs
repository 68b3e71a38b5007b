namespace RadLoc.Registration;

/// <summary>How much of two aligned scans coincides.</summary>
/// <param name="Share">Of all their cells.</param>
/// <param name="WeakestShare">
/// Of the evidence along the direction where least of it coincides. Two stretches of one walled road share their walls,
/// but not the posts and corners that fix a position along it.
/// </param>
internal readonly record struct Overlap(float Share, float WeakestShare)
{
    private const float MaxSquaredMetres = 1, MaxSquaredSigmas = 4;

    public static Overlap Of(SurfaceGrid match, SurfaceGrid query, Pose2 matchFromQuery)
    {
        Overlap forward = OneWay(query, match, matchFromQuery), backward = OneWay(match, query, matchFromQuery.Inverse());
        return new Overlap((forward.Share + backward.Share) / 2, (forward.WeakestShare + backward.WeakestShare) / 2);
    }

    private static Overlap OneWay(SurfaceGrid points, SurfaceGrid surfaces, Pose2 surfacesFromPoints)
    {
        var (sin, cos) = MathF.SinCos((float)surfacesFromPoints.Yaw);
        Evidence all = default, shared = default;
        for (int i = 0; i < points.Blobs.Length; i++)
        {
            var (point, shape) = (points.Blobs[i], points.Surfaces[i]);
            all.Add(shape);
            float x = cos * point.X - sin * point.Y + (float)surfacesFromPoints.X,
                y = sin * point.X + cos * point.Y + (float)surfacesFromPoints.Y;
            int index = surfaces.Near(x, y);
            if (index < 0) continue;
            Blob target = surfaces.Blobs[index];

            // Measured by the point's own shape, so that a post does not count as found on a wall that happens to pass by.
            float ex = cos * (target.X - x) + sin * (target.Y - y), ey = cos * (target.Y - y) - sin * (target.X - x);
            float squaredSigmas = shape.XX * ex * ex + 2 * shape.XY * ex * ey + shape.YY * ey * ey;
            if (ex * ex + ey * ey < MaxSquaredMetres && squaredSigmas < MaxSquaredSigmas) shared.Add(shape);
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

        public void Add(Surface shape)
        {
            Weight += shape.Weight;
            (XX, XY, YY) = (XX + shape.Weight * shape.XX, XY + shape.Weight * shape.XY, YY + shape.Weight * shape.YY);
        }
    }
}
