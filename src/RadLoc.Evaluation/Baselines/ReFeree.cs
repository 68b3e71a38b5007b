using System.Numerics;
using System.Numerics.Tensors;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// ReFeree (Kim, Choi, Choi and Cho, RA-L 2024): the free space between a scan's landmarks. By range it finds the place,
/// and by bearing it gives a first heading.
/// </summary>
internal static class ReFeree
{
    public const int Bands = 84;

    private const int Sectors = 50, RaysPerSector = 8;

    /// <summary>The share of each range band's cells that hold no landmark.</summary>
    public static float[] Describe(Vector2[] landmarks, PolarScan scan, double reachMetres)
    {
        float[] free = [.. Enumerable.Repeat(1f, Bands)];
        double bandMetres = reachMetres / Bands;
        float cell = (float)(scan.MetresPerBin / bandMetres / scan.Spokes);
        foreach (Vector2 landmark in landmarks)
        {
            if ((int)(landmark.Length() / bandMetres) is < Bands and var band) free[band] -= cell;
        }
        return free;
    }

    /// <summary>Between two descriptors with so many bands taken as one. The paper has 42 bands.</summary>
    public static float Distance(float[] query, float[] match, int pooled)
    {
        float squares = 0;
        for (int first = 0; first < Bands; first += pooled)
        {
            float apart = 0;
            for (int band = first; band < first + pooled; band++) apart += query[band] - match[band];
            squares += apart * apart;
        }
        return MathF.Sqrt(squares);
    }

    /// <summary>The query's yaw in the match's frame, to one sector.</summary>
    public static double Yaw(Vector2[] match, Vector2[] query)
    {
        float[] seen = FreeBySector(match), twice = [.. seen, .. seen], own = FreeBySector(query);
        int shift = Enumerable.Range(0, Sectors).MaxBy(shift => TensorPrimitives.Dot(own, twice.AsSpan(shift, Sectors)));
        return Pose2.Wrap(Math.Tau * shift / Sectors);
    }

    /// <summary>Each ray is free up to its farthest landmark.</summary>
    private static float[] FreeBySector(Vector2[] landmarks)
    {
        float[] farthest = new float[Sectors * RaysPerSector];
        foreach (Vector2 landmark in landmarks)
        {
            int ray = (int)((Math.Atan2(landmark.Y, landmark.X) / Math.Tau + 1) * farthest.Length + 0.5) % farthest.Length;
            farthest[ray] = Math.Max(farthest[ray], landmark.Length());
        }
        return [.. farthest.Chunk(RaysPerSector).Select(rays => rays.Sum())];
    }
}
