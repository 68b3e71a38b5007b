using System.Numerics;
using System.Numerics.Tensors;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// The landmarks of Cen and Newman (ICRA 2018). Along each spoke, the smooth and the fine part of the signal are each
/// weighted by how unlike noise they are, and the middle of every run above three standard deviations is a landmark.
/// </summary>
internal static class CenFeatures
{
    private const float Threshold = 3;
    private const double SmoothingMetres = 1.1;

    /// <summary>In metres in the radar's frame, as measured, with no de-skewing.</summary>
    public static Vector2[] Of(PolarScan scan)
    {
        int reach = Math.Max(1, (int)(SmoothingMetres / scan.MetresPerBin));
        int first = (int)(PolarImage.NearestMetres / scan.MetresPerBin);

        // The paper smooths with a bell. The code that ReFeree's authors released has a parabola, which finds more landmarks.
        float[] kernel = [.. Enumerable.Range(-reach, 2 * reach + 1).Select(i => (float)i * i)];
        TensorPrimitives.Divide(kernel, kernel.Sum(), kernel);

        List<Vector2> landmarks = [];
        float[] padded = new float[scan.Bins + 2 * reach], smooth = new float[scan.Bins];
        Span<float> signal = padded.AsSpan(reach, scan.Bins);
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            TensorPrimitives.ConvertTruncating(scan.Spoke(spoke), signal);
            TensorPrimitives.Subtract(signal, TensorPrimitives.Average<float>(signal), signal);
            Array.Clear(smooth);
            for (int tap = 0; tap < kernel.Length; tap++)
                TensorPrimitives.MultiplyAdd(padded.AsSpan(tap, scan.Bins), kernel[tap], smooth, smooth);

            float noise = NoiseOf(signal);
            var (sin, cos) = MathF.SinCos((float)-scan.AzimuthOf(spoke));
            for (int bin = first, run = 0; bin <= scan.Bins && noise > 0; bin++)
            {
                if (bin < scan.Bins && Weighted(smooth[bin] / noise) + Weighted((signal[bin] - smooth[bin]) / noise) > Threshold)
                {
                    run++;
                }
                else if (run > 0)
                {
                    landmarks.Add((float)((bin - run / 2.0) * scan.MetresPerBin + scan.RangeOffset) * new Vector2(cos, sin));
                    run = 0;
                }
            }
        }
        return [.. landmarks];
    }

    /// <summary>What lies below the mean is taken for noise. Its variance is doubled, as in the baselines' own code.</summary>
    private static float NoiseOf(ReadOnlySpan<float> signal)
    {
        float squares = 0;
        int count = 0;
        foreach (float value in signal)
            (squares, count) = (squares + (value < 0 ? value * value : 0), count + (value < 0 ? 1 : 0));
        return MathF.Sqrt(2 * squares / Math.Max(1, count));
    }

    private static float Weighted(float sigmas) => sigmas * (1 - Bell(sigmas));

    private static float Bell(float sigmas) => MathF.Exp(-0.5f * sigmas * sigmas);
}
