using RadLoc.Registration;

namespace RadLoc.Odometry;

/// <summary>
/// Tells a tunnel from a street. The spokes cut a smooth wall into points that look like posts and move with the vehicle, so
/// there a fit is sharp along the way and means nothing.
/// </summary>
internal static class Corridor
{
    private const int Strips = 200, FewestStrips = 26;
    private const float NearMetres = 15, LeastNearEvidence = 25;

    /// <summary>
    /// The direction in which two aligned scans do not fix their pose, in the query's frame, or null. It is fixed by posts and
    /// corners near the radar, where the spokes are dense, or by a scene that is broader than two walls and their echoes.
    /// </summary>
    public static double? AxisOf(SurfaceGrid match, SurfaceGrid query, Pose2 matchFromQuery)
    {
        Span<short> shared = Overlap.Repeated(match, query, matchFromQuery, stackalloc short[query.Blobs.Length]);
        float xx = 0, xy = 0, yy = 0, sxx = 0, sxy = 0, syy = 0;
        foreach (short i in shared)
        {
            var (blob, surface) = (query.Blobs[i], query.Surfaces[i]);
            float weight = blob.X * blob.X + blob.Y * blob.Y < NearMetres * NearMetres ? surface.Weight : 0;
            (xx, xy, yy) = (xx + weight * surface.XX, xy + weight * surface.XY, yy + weight * surface.YY);
            (sxx, sxy, syy) = (sxx + blob.X * blob.X, sxy + blob.X * blob.Y, syy + blob.Y * blob.Y);
        }
        float near = (xx + yy) / 2 - float.Hypot((xx - yy) / 2, xy);

        // With nothing near, the axis is that along which the scene is drawn out.
        float axis = (xx + yy > LeastNearEvidence ? MathF.Atan2(-2 * xy, yy - xx) : MathF.Atan2(2 * sxy, sxx - syy)) / 2;
        var (sin, cos) = MathF.SinCos(axis);
        Span<bool> filled = stackalloc bool[Strips];
        foreach (short i in shared)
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
}
