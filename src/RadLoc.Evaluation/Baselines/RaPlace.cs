using System.Numerics.Tensors;
using OpenCvSharp;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// RaPlace (Jang, Jung and Kim, IROS 2023): the Radon transform of the scan seen from above. The magnitude of each
/// projection's spectrum does not change when the radar moves, and a turn only shifts the projections.
/// </summary>
internal static class RaPlace
{
    private const int Angles = 45, Offsets = 64, Frequencies = Offsets / 2;

    // The transform is taken four times finer than it is kept.
    private const int Size = 4 * Offsets, FineAngles = 4 * Angles;

    /// <summary>Angle by angle, with a mean of 0 and a variance of 1.</summary>
    public static float[] Describe(PolarScan scan, double reachMetres)
    {
        using Mat polar = PolarImage.Of(scan, reachMetres, Size / 2), above = new(), turned = new(), sinogram = new();
        var centre = new Point2f(Size / 2f - 0.5f, Size / 2f - 0.5f);
        Cv2.WarpPolar(
            polar, above, new Size(Size, Size), centre, Size / 2,
            InterpolationFlags.Linear | InterpolationFlags.WarpInverseMap | InterpolationFlags.WarpFillOutliers,
            WarpPolarMode.Linear);

        // One turn of the image gives two projections, down its columns and along its rows.
        using var fine = new Mat(FineAngles, Size, MatType.CV_32FC1, Scalar.All(0));
        for (int angle = 0; angle < FineAngles / 2; angle++)
        {
            using Mat rotation = Cv2.GetRotationMatrix2D(centre, angle * 180.0 / FineAngles, scale: 1);
            Cv2.WarpAffine(above, turned, rotation, above.Size());
            Span<float> down = fine.AsSpan<float>().Slice(angle * Size, Size);
            Span<float> along = fine.AsSpan<float>().Slice((angle + FineAngles / 2) * Size, Size);
            ReadOnlySpan<float> pixels = turned.AsSpan<float>();
            for (int row = 0; row < Size; row++)
            {
                TensorPrimitives.Add(down, pixels.Slice(row * Size, Size), down);
                along[row] = TensorPrimitives.Sum(pixels.Slice(row * Size, Size));
            }
        }
        Cv2.Resize(fine, sinogram, new Size(Offsets, Angles), interpolation: InterpolationFlags.Area);

        using Mat spectra = PolarImage.RowSpectra(sinogram);
        float[] descriptor = spectra.AsSpan<float>().ToArray();
        TensorPrimitives.Subtract(descriptor, TensorPrimitives.Average<float>(descriptor), descriptor);
        TensorPrimitives.Divide(descriptor, TensorPrimitives.StdDev<float>(descriptor) + 1e-9f, descriptor);
        return descriptor;
    }

    /// <summary>How far the best circular cross-correlation falls short of the query's with itself.</summary>
    public static float Distance(float[] query, float[] match)
    {
        float best = float.MinValue;
        for (int shift = 0; shift < match.Length; shift += Frequencies)
        {
            int rest = match.Length - shift;
            float wrapped = shift == 0 ? 0 : TensorPrimitives.Dot(query.AsSpan(rest), match.AsSpan(0, shift));
            best = Math.Max(best, TensorPrimitives.Dot(query.AsSpan(0, rest), match.AsSpan(shift)) + wrapped);
        }
        return Math.Abs(TensorPrimitives.SumOfSquares(query) - best);
    }
}
