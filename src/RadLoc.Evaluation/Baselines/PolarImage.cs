using System.Numerics.Tensors;
using OpenCvSharp;

namespace RadLoc.Evaluation.Baselines;

/// <summary>A scan as the image that the baselines start from, of one size for every radar.</summary>
internal static class PolarImage
{
    /// <summary>Nearer bins hold the transmitter's leakage, which every baseline blanks.</summary>
    public const double NearestMetres = 2.5;

    /// <summary>A row of floats for each spoke, whose columns divide <paramref name="reachMetres"/> evenly.</summary>
    public static Mat Of(PolarScan scan, double reachMetres, int columns)
    {
        int bins = (int)Math.Round(reachMetres / scan.MetresPerBin), measured = Math.Min(bins, scan.Bins);
        int first = Math.Min((int)(NearestMetres / scan.MetresPerBin), measured);
        using var whole = new Mat(scan.Spokes, bins, MatType.CV_32FC1, Scalar.All(0));
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
            TensorPrimitives.ConvertTruncating(
                scan.Spoke(spoke)[first..measured], whole.AsSpan<float>()[(spoke * bins + first)..]);

        var image = new Mat();
        Cv2.Resize(whole, image, new Size(columns, scan.Spokes), interpolation: InterpolationFlags.Area);
        return image;
    }

    /// <summary>The magnitudes of each row's Fourier transform, without the upper half, which mirrors the lower.</summary>
    public static Mat RowSpectra(Mat image)
    {
        using var complex = new Mat();
        Cv2.Dft(image, complex, DftFlags.Rows | DftFlags.ComplexOutput);
        var spectra = new Mat(image.Rows, image.Cols / 2, MatType.CV_32FC1);
        ReadOnlySpan<Vec2f> pairs = complex.AsSpan<Vec2f>();
        Span<float> magnitudes = spectra.AsSpan<float>();
        for (int i = 0, half = spectra.Cols; i < magnitudes.Length; i++)
        {
            var (real, imaginary) = pairs[i / half * 2 * half + i % half];
            magnitudes[i] = MathF.Sqrt(real * real + imaginary * imaginary);
        }
        return spectra;
    }
}
