using System.Numerics;
using System.Numerics.Tensors;

namespace RadLoc.Registration;

/// <summary>The highest point of a correlation, in pixels. Heights are in standard deviations of the correlation.</summary>
/// <param name="X">Columns.</param>
/// <param name="Y">Rows.</param>
/// <param name="Score">Its height.</param>
/// <param name="RunnerUp">The greatest height away from it.</param>
internal readonly record struct CorrelationPeak(double X, double Y, float Score, float RunnerUp);

/// <summary>Finds the shift between two images from their spectra.</summary>
internal sealed class PhaseCorrelator : IDisposable
{
    private const int Size = Spectrum.Size, Mask = Spectrum.Mask;
    private const int PeakRadius = 3;

    private static readonly float[] Weights = MakeWeights(), DetailWeights = MakeDetailWeights();

    private readonly FloatImage _product = new(Size, Size), _surface = new(Size, Size);

    /// <summary>
    /// Finds where the origin of <paramref name="query"/> lies in <paramref name="match"/>, within <paramref name="reach"/>
    /// pixels on each axis. With <paramref name="halfTurn"/>, the query is taken as turned by 180 degrees.
    /// </summary>
    public CorrelationPeak Correlate(Spectrum match, Spectrum query, bool halfTurn, int reach)
    {
        Multiply(match.Phases, query.Phases, conjugate: !halfTurn, _product.Data);
        return Locate(reach);
    }

    /// <summary>
    /// The image's greatest likeness to itself when shifted by up to this many pixels, as a share of that unshifted.
    /// </summary>
    public float Repetition(float[] magnitudes, int reach)
    {
        ReadOnlySpan<Vector<float>> lengths = Spectrum.Pairs(magnitudes), weights = Spectrum.Pairs(DetailWeights);
        Span<Vector<float>> power = Spectrum.Pairs(_product.Data);
        for (int i = 0; i < power.Length; i++) power[i] = lengths[i] * lengths[i] * weights[i];
        CorrelationPeak peak = Locate(reach);
        return peak.Score > 0 ? peak.RunnerUp / peak.Score : 1;
    }

    /// <summary>The image that the phases alone give. Its standard deviation is one.</summary>
    public ReadOnlySpan<float> Whitened(Spectrum spectrum)
    {
        TensorPrimitives.Multiply(spectrum.Phases, Weights, _product.Data);
        _product.TransformBack(_surface);
        return _surface.Data;
    }

    public void Dispose()
    {
        _product.Dispose();
        _surface.Dispose();
    }

    private CorrelationPeak Locate(int reach)
    {
        _product.TransformBack(_surface);

        int bestRow = 0;
        Span<float> rowMaxima = stackalloc float[Size];
        for (int y = -reach; y <= reach; y++)
            rowMaxima[y & Mask] = MaxIn(y, -reach, reach);
        for (int y = -reach; y <= reach; y++)
            if (rowMaxima[y & Mask] > rowMaxima[bestRow & Mask]) bestRow = y;
        int bestColumn = -reach;
        while (bestColumn < reach && At(bestColumn, bestRow) != rowMaxima[bestRow & Mask]) bestColumn++;

        float runnerUp = 0;
        for (int y = -reach; y <= reach; y++)
        {
            runnerUp = Math.Max(runnerUp, Math.Abs(y - bestRow) > PeakRadius
                ? rowMaxima[y & Mask]
                : Math.Max(MaxIn(y, -reach, bestColumn - PeakRadius - 1), MaxIn(y, bestColumn + PeakRadius + 1, reach)));
        }
        float height = At(bestColumn, bestRow);
        return new CorrelationPeak(
            bestColumn + Parabola.Vertex(At(bestColumn - 1, bestRow), height, At(bestColumn + 1, bestRow)),
            bestRow + Parabola.Vertex(At(bestColumn, bestRow - 1), height, At(bestColumn, bestRow + 1)),
            height,
            runnerUp);
    }

    private float At(int x, int y) => _surface.Data[(y & Mask) * Size + (x & Mask)];

    private float MaxIn(int y, int firstX, int lastX)
    {
        ReadOnlySpan<float> row = _surface.Data.AsSpan((y & Mask) * Size, Size);
        float max = float.MinValue;
        if (firstX < 0 && firstX <= lastX)
            max = TensorPrimitives.MaxNumber(row[(Size + firstX)..(Size + Math.Min(lastX, -1) + 1)]);
        if (lastX >= 0 && firstX <= lastX) max = Math.Max(max, TensorPrimitives.MaxNumber(row[Math.Max(firstX, 0)..(lastX + 1)]));
        return max;
    }

    private static void Multiply(float[] first, float[] second, bool conjugate, float[] product)
    {
        ReadOnlySpan<Vector<float>> a = Spectrum.Pairs(first), b = Spectrum.Pairs(second), weights = Spectrum.Pairs(Weights);
        Span<Vector<float>> result = Spectrum.Pairs(product);
        Vector<float> isReal = Vector.AsVectorSingle(new Vector<ulong>(uint.MaxValue));
        Vector<float> signs = Vector.ConditionalSelect(isReal, -Vector<float>.One, Vector<float>.One) * (conjugate ? -1 : 1);
        for (int i = 0; i < result.Length; i++)
        {
            Vector<float> swapped = Spectrum.Swapped(b[i]);
            Vector<float> real = Vector.ConditionalSelect(isReal, b[i], swapped),
                imaginary = Vector.ConditionalSelect(isReal, swapped, b[i]);
            result[i] = (a[i] * real + Spectrum.Swapped(a[i]) * imaginary * signs) * weights[i];
        }
    }

    /// <summary>
    /// Fades out the finest detail, which is mostly noise and makes a peak's height depend on where it falls between pixels.
    /// The weights have unit energy, so by Parseval's theorem the correlation's standard deviation is one.
    /// </summary>
    private static float[] MakeWeights()
    {
        float[] weights = Spectrum.NewMagnitudes();
        for (int ky = -Size / 2; ky < Size / 2; ky++)
        {
            for (int kx = 1; kx < Size / 2; kx++)
            {
                int index = Spectrum.MagnitudeIndex(kx, ky);
                weights[index - 1] = weights[index] = (float)Math.Max(0, 1 - (kx * kx + ky * ky) / (Size * Size / 4.0));
            }
        }
        TensorPrimitives.Divide(weights, (float)Math.Sqrt(weights.Sum(weight => (double)weight * weight)), weights);
        return weights;
    }

    /// <summary>For a power spectrum, which is real. Shapes of more than some metres are alike under any small shift.</summary>
    private static float[] MakeDetailWeights()
    {
        const float CoarsestCycles = 40;
        float[] weights = Spectrum.NewMagnitudes();
        for (int ky = -Size / 2; ky < Size / 2; ky++)
        {
            for (int kx = 1; kx < Size / 2; kx++)
            {
                int real = Spectrum.MagnitudeIndex(kx, ky) - 1;
                weights[real] = Weights[real] * Math.Min(1, (kx * kx + ky * ky) / (CoarsestCycles * CoarsestCycles));
            }
        }
        return weights;
    }
}
