using System.Numerics.Tensors;
using OpenCvSharp;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// Open-RadVLAD (Gadd and Newman, 2024): each spoke is a local feature, and a scan is the sum of their differences from the
/// nearest of 64 cluster centres. RadFFTVLAD takes each spoke's spectrum, which changes little when the radar moves.
/// </summary>
internal sealed class RadVlad(bool usesSpectra)
{
    private const int Clusters = 64, Columns = 512, MostSamples = 8000, SpokesPerScan = 16;

    private readonly List<float[]> _samples = [];
    private readonly Random _random = new(1);
    private float[][]? _centres;
    private long _offered;

    /// <summary>Keeps an even sample of all the spokes that it is shown, for the clusters.</summary>
    public void Sample(PolarScan scan, double reachMetres)
    {
        float[][] features = FeaturesOf(scan, reachMetres);
        for (int i = 0; i < SpokesPerScan && features.Length > 0; i++)
        {
            float[] feature = features[_random.Next(features.Length)];
            long slot = _random.NextInt64(++_offered);
            if (_samples.Count < MostSamples) _samples.Add(feature);
            else if (slot < MostSamples) _samples[(int)slot] = feature;
        }
    }

    /// <summary>The signed square roots of the sums, in 8 bits. The first call ends the sampling.</summary>
    public sbyte[] Describe(PolarScan scan, double reachMetres)
    {
        float[][] centres = _centres ??= Cluster();
        int length = centres[0].Length;
        float[] sums = new float[centres.Length * length];
        foreach (float[] feature in FeaturesOf(scan, reachMetres))
        {
            int nearest = Enumerable.Range(0, centres.Length).MinBy(k => TensorPrimitives.Distance(feature, centres[k]));
            Span<float> sum = sums.AsSpan(nearest * length, length);
            TensorPrimitives.Add(sum, feature, sum);
            TensorPrimitives.Subtract(sum, centres[nearest], sum);
        }
        float scale = sbyte.MaxValue / MathF.Sqrt(Math.Abs(TensorPrimitives.MaxMagnitude(sums)) + 1e-12f);
        return [.. sums.Select(sum => (sbyte)MathF.Round(scale * MathF.CopySign(MathF.Sqrt(Math.Abs(sum)), sum)))];
    }

    /// <summary>The L2 distance of the two at unit length.</summary>
    public static Func<sbyte[], float> DistanceFrom(sbyte[] query)
    {
        float[] own = new float[query.Length], other = new float[query.Length];
        TensorPrimitives.ConvertTruncating<sbyte, float>(query, own);
        return match =>
        {
            TensorPrimitives.ConvertTruncating<sbyte, float>(match, other);
            return TensorPrimitives.CosineSimilarity(own, other) is >= -2 and var cosine
                ? MathF.Sqrt(Math.Max(0, 2 - 2 * cosine))
                : 2;
        };
    }

    /// <summary>At unit length. Lost spokes are left out.</summary>
    private float[][] FeaturesOf(PolarScan scan, double reachMetres)
    {
        using Mat polar = PolarImage.Of(scan, reachMetres, Columns);
        using Mat? spectra = usesSpectra ? PolarImage.RowSpectra(polar) : null;
        Mat rows = spectra ?? polar;
        float[][] features = [.. Enumerable.Range(0, rows.Rows).Select(row => rows.RowSpan<float>(row).ToArray())
            .Where(feature => TensorPrimitives.Norm(feature) > 0)];
        foreach (float[] feature in features)
        {
            // Of the mirrored spectrum's terms only the first has no twin, so it counts half as much as the others.
            if (usesSpectra) feature[0] /= MathF.Sqrt(2);
            TensorPrimitives.Divide(feature, TensorPrimitives.Norm(feature), feature);
        }
        return features;
    }

    private float[][] Cluster()
    {
        if (_samples.Count == 0) return [new float[usesSpectra ? Columns / 2 : Columns]];
        using Mat samples = new(_samples.Count, _samples[0].Length, MatType.CV_32FC1), labels = new(), centres = new();
        foreach (var (row, sample) in _samples.Index()) sample.CopyTo(samples.RowSpan<float>(row));
        Cv2.SetTheRNG(1);
        Cv2.Kmeans(
            samples, Math.Min(Clusters, samples.Rows), labels, new TermCriteria(CriteriaTypes.MaxIter, 20, 0), attempts: 1,
            KMeansFlags.PpCenters, centres);
        return [.. Enumerable.Range(0, centres.Rows).Select(row => centres.RowSpan<float>(row).ToArray())];
    }
}
