using RadLoc.Registration;

namespace RadLoc.Odometry;

/// <summary>
/// Tells a tunnel from a street. The spokes cut a smooth wall into points that look like posts and move with the vehicle, so
/// there a fit is sharp along the way and means nothing.
/// </summary>
internal static class Corridor
{
    private const int Strips = 200, FewestStrips = 26;
    private const float NearMetres = 15, MaxSquaredMetres = 0.25f, LeastNearEvidence = 25;

    /// <summary>
    /// The direction in which two aligned scans do not fix their pose, in the query's frame, or null. It is fixed by posts and
    /// corners near the radar, where the spokes are dense, or by a scene that is broader than two walls and their echoes.
    /// </summary>
    public static double? AxisOf(SurfaceGrid match, SurfaceGrid query, Pose2 matchFromQuery)
    {
        Span<short> shared = stackalloc short[query.Blobs.Length];
        var (cos, sin, shiftX, shiftY) = match.From(query, matchFromQuery);
        float xx = 0, xy = 0, yy = 0;
        int count = 0;
        for (short i = 0; i < shared.Length; i++)
        {
            var (blob, surface) = (query.Blobs[i], query.Surfaces[i]);
            float x = cos * blob.X - sin * blob.Y + shiftX;
            float y = sin * blob.X + cos * blob.Y + shiftY;
            if (match.Near(x, y) is not (>= 0 and var other)
                || Squared(match.Blobs[other].X - x, match.Blobs[other].Y - y) > MaxSquaredMetres)
                continue;
            shared[count++] = i;
            if (Squared(blob.X, blob.Y) < NearMetres * NearMetres)
                (xx, xy, yy) =
                    (xx + surface.Weight * surface.XX, xy + surface.Weight * surface.XY, yy + surface.Weight * surface.YY);
        }
        float near = (xx + yy) / 2 - float.Hypot((xx - yy) / 2, xy);

        // With nothing near, the axis is that along which the scene is drawn out.
        float sxx = 0, sxy = 0, syy = 0;
        foreach (short i in shared[..count])
        {
            Blob blob = query.Blobs[i];
            (sxx, sxy, syy) = (sxx + blob.X * blob.X, sxy + blob.X * blob.Y, syy + blob.Y * blob.Y);
        }
        float axis = (xx + yy > LeastNearEvidence ? MathF.Atan2(-2 * xy, yy - xx) : MathF.Atan2(2 * sxy, sxx - syy)) / 2;
        (sin, cos) = MathF.SinCos(axis);
        Span<bool> filled = stackalloc bool[Strips];
        foreach (short i in shared[..count])
            filled[Math.Clamp((int)(cos * query.Blobs[i].Y - sin * query.Blobs[i].X + Strips / 2), 0, Strips - 1)] = true;
        return near < LeastNearEvidence && filled.Count(true) < FewestStrips ? axis : null;
    }

    /// <summary>The fitted pose, moved along the axis to where it was expected.</summary>
    public static Pose2 Along(double? axis, Pose2 fitted, Pose2 expected)
    {
        if (axis is not { } yaw) return fitted;
        var turned = new Pose2(0, 0, yaw);
        return fitted * turned * new Pose2((fitted * turned).To(expected).X, 0, -yaw);
    }

    private static float Squared(float x, float y) => x * x + y * y;
}
