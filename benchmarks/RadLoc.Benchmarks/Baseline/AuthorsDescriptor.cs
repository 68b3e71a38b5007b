using OpenCvSharp;

namespace RadLoc.Benchmarks.Baseline;

/// <summary>
/// The authors' descriptor over a double-precision image: drop the saturated spokes, then average 84-bin bands.
/// </summary>
internal sealed class AuthorsDescriptor : IDisposable
{
    private const int Band = 84, Guard = 2, Reference = 84;

    private readonly Mat _image = new(), _spokeMeans = new(), _bandMeans = new();

    public static Mat ImageOf(PolarScan scan)
    {
        var image = new Mat(scan.Spokes, scan.Bins, MatType.CV_8UC1);
        for (int spoke = 0; spoke < scan.Spokes; spoke++) scan.Spoke(spoke).CopyTo(image.AsSpan<byte>()[(spoke * scan.Bins)..]);
        return image;
    }

    public float[] Describe(Mat scan)
    {
        scan.ConvertTo(_image, MatType.CV_64FC1);
        Cv2.Reduce(_image, _spokeMeans, ReduceDimension.Column, ReduceTypes.Avg, MatType.CV_64F);
        Span<double> means = _spokeMeans.AsSpan<double>();
        double factor = 2 * Reference * (Math.Pow(0.2, -0.5 / Reference) - 1);
        int kept = 0;
        for (int spoke = 0; spoke < means.Length; spoke++)
        {
            double sum = 0;
            for (int k = Guard + 1; k <= Guard + Reference; k++)
                sum += means[Math.Max(spoke - k, 0)] + means[Math.Min(spoke + k, means.Length - 1)];
            if (means[spoke] <= factor * sum / (2 * Reference)) kept++;
            else _image.AsSpan<double>().Slice(spoke * scan.Cols, scan.Cols).Clear();
        }
        Cv2.Reduce(_image, _bandMeans, ReduceDimension.Row, ReduceTypes.Sum, MatType.CV_64F);
        return [.. _bandMeans.AsSpan<double>()
            .ToArray()
            .Chunk(Band)
            .Take(scan.Cols / Band)
            .Select(band => (float)(band.Average() / kept))];
    }

    public void Dispose()
    {
        _image.Dispose();
        _spokeMeans.Dispose();
        _bandMeans.Dispose();
    }
}
