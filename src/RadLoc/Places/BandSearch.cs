namespace RadLoc.Places;

/// <summary>The paper's hierarchical search: a KD-tree on the weighted near bands, then re-ranking on all bands.</summary>
internal sealed class BandSearch(DetectorOptions options)
{
    private readonly KdTree _tree = new(options.NearBands);
    private readonly List<float[]> _descriptors = [];

    public void Add(float[] bands)
    {
        _tree.Add(KeyOf(bands, stackalloc float[options.NearBands]));
        _descriptors.Add(bands);
    }

    /// <summary>The coarse stage, among the rows below <paramref name="rowLimit"/>.</summary>
    public Span<Neighbour> Coarse(float[] bands, int rowLimit) =>
        _tree.Search(KeyOf(bands, stackalloc float[options.NearBands]), rowLimit, new Neighbour[options.Candidates]);

    /// <summary>Both stages. The distances are the fine stage's.</summary>
    public Span<Neighbour> Search(float[] bands, int rowLimit)
    {
        Span<Neighbour> candidates = Coarse(bands, rowLimit);
        foreach (ref Neighbour candidate in candidates)
            candidate = candidate with { Distance = FineDistance(bands, _descriptors[candidate.Row], options.BandDistance) };
        candidates.Sort();
        return candidates;
    }

    /// <summary>Radars of different range are compared on the bands that both have, scaled to the length of the query.</summary>
    public static float FineDistance(ReadOnlySpan<float> query, ReadOnlySpan<float> match, BandDistance kind)
    {
        int shared = Math.Min(query.Length, match.Length);
        double sum = 0;
        for (int band = 0; band < shared; band++)
        {
            double difference = Math.Abs(query[band] - match[band]);
            sum += kind == BandDistance.L2 ? difference * difference : difference;
        }
        double mean = sum / Math.Max(1, shared);
        return (float)(kind == BandDistance.L2 ? Math.Sqrt(mean * query.Length) : mean);
    }

    /// <summary>Bands that a short-range radar lacks are zero.</summary>
    public Span<float> KeyOf(ReadOnlySpan<float> bands, Span<float> key)
    {
        for (int k = 1; k <= key.Length; k++)
        {
            float weight = options.BandWeighting switch { BandWeighting.Linear => k, BandWeighting.Sqrt => MathF.Sqrt(k), _ => 1 };
            key[k - 1] = k <= bands.Length ? weight * bands[k - 1] : 0;
        }
        return key;
    }
}
