using OpenCvSharp;
using OpenCvSharp.Flann;

namespace RadLoc.Benchmarks.Baseline;

/// <summary>The authors' search: a KD-tree that is built anew for each keyframe, then re-ranking by mean absolute difference.</summary>
internal sealed class AuthorsSearch(float[][] descriptors) : IDisposable
{
    private const int NearBands = 20, Candidates = 10;

    private readonly Mat _keys = Mat.FromPixelData(descriptors.Length, NearBands, MatType.CV_32FC1, descriptors.SelectMany(KeyOf).ToArray());

    public int RebuildAndSearch(float[] query)
    {
        using var oneTree = new KDTreeIndexParams(trees: 1);
        using var exact = new SearchParams(checks: -1);
        using var tree = new OpenCvSharp.Flann.Index(_keys, oneTree);
        tree.KnnSearch([.. KeyOf(query)], out int[] rows, out _, Candidates, exact);
        return rows.MinBy(row => query.Zip(descriptors[row], (a, b) => Math.Abs(a - b)).Average());
    }

    public void Dispose() => _keys.Dispose();

    private static IEnumerable<float> KeyOf(float[] bands) => bands.Take(NearBands).Select((band, i) => band * (i + 1));
}
