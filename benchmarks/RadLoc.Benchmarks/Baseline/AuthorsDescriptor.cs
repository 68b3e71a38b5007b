using System.Numerics.Tensors;

namespace RadLoc.Benchmarks.Baseline;

/// <summary>
/// The authors' descriptor over a double-precision image: drop the saturated spokes, then average 84-bin bands.
/// </summary>
internal sealed class AuthorsDescriptor
{
    private const int Band = 84, Guard = 2, Reference = 84;

    private double[] _image = [];

    public float[] Describe(PolarScan scan)
    {
        if (_image.Length != scan.Spokes * scan.Bins) _image = new double[scan.Spokes * scan.Bins];
        Span<double> Spoke(int spoke) => _image.AsSpan(spoke * scan.Bins, scan.Bins);
        double[] sums = new double[scan.Spokes], bands = new double[scan.Bins / Band];
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            TensorPrimitives.ConvertTruncating(scan.Spoke(spoke), Spoke(spoke));
            sums[spoke] = TensorPrimitives.Sum<double>(Spoke(spoke));
        }

        double factor = 2 * Reference * (Math.Pow(0.2, -0.5 / Reference) - 1);
        int kept = 0;
        for (int spoke = 0; spoke < sums.Length; spoke++)
        {
            double around = 0;
            for (int k = Guard + 1; k <= Guard + Reference; k++)
                around += sums[Math.Max(spoke - k, 0)] + sums[Math.Min(spoke + k, sums.Length - 1)];
            if (sums[spoke] > factor * around / (2 * Reference)) continue;
            kept++;
            for (int band = 0; band < bands.Length; band++)
                bands[band] += TensorPrimitives.Sum<double>(Spoke(spoke).Slice(band * Band, Band));
        }
        return [.. bands.Select(sum => (float)(sum / Band / kept))];
    }
}
