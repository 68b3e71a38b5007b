using MathNet.Numerics.LinearAlgebra;

namespace RadLoc.Places;

/// <summary>The paper's hierarchical search: a KD-tree on the weighted near bands, then re-ranking on all bands.</summary>
internal sealed class BandSearch(DetectorOptions options)
{
    private readonly KdTree _tree = new(options.NearBands);
    private readonly List<float[]> _descriptors = [];
    private readonly double[,] _keyFromBands = KeyMatrix(options);

    public void Add(float[] bands)
    {
        _tree.Add(KeyOf(bands, stackalloc float[options.NearBands]));
        _descriptors.Add(bands);
    }

    /// <summary>The coarse stage, among the rows below <paramref name="rowLimit"/>.</summary>
    public Neighbour[] Coarse(float[] bands, int rowLimit) =>
        _tree.Search(KeyOf(bands, stackalloc float[options.NearBands]), rowLimit, options.Candidates);

    /// <summary>Both stages. The distances are the fine stage's.</summary>
    public Neighbour[] Search(float[] bands, int rowLimit)
    {
        Neighbour[] candidates = Coarse(bands, rowLimit);
        foreach (ref Neighbour candidate in candidates.AsSpan())
            candidate = candidate with { Distance = FineDistance(bands, _descriptors[candidate.Row], options.BandDistance) };
        Array.Sort(candidates);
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

    private static double WeightOf(int k, BandWeighting weighting) =>
        weighting switch { BandWeighting.Linear => k, BandWeighting.Sqrt => Math.Sqrt(k), _ => 1 };

    /// <summary>
    /// Weights the near bands, then rotates them. A rotation keeps every distance, and so the neighbours. Bands rise and fall
    /// together, so smooth shapes gather the variation in a few axes, and the tree prunes several times better.
    /// </summary>
    private static double[,] KeyMatrix(DetectorOptions options)
    {
        int size = options.NearBands;
        Matrix<double> weights =
            Matrix<double>.Build.DenseDiagonal(size, size, band => WeightOf(band + 1, options.BandWeighting));
        Matrix<double> waves =
            Matrix<double>.Build.Dense(size, size, (band, wave) => Math.Cos(Math.PI * wave * (band + 0.5) / size));
        return (weights * waves).GramSchmidt().Q.TransposeThisAndMultiply(weights).ToArray();
    }

    /// <summary>Bands that a short-range radar lacks count as zero.</summary>
    public Span<float> KeyOf(ReadOnlySpan<float> bands, Span<float> key)
    {
        for (int axis = 0; axis < key.Length; axis++)
        {
            double sum = 0;
            for (int band = 0; band < Math.Min(key.Length, bands.Length); band++) sum += _keyFromBands[axis, band] * bands[band];
            key[axis] = (float)sum;
        }
        return key;
    }
}
