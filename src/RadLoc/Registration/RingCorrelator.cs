using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Registration;

/// <summary>How alike two places' rings are at their best rotation.</summary>
/// <param name="Distance">The root mean square of their difference, relative to a ring's mean.</param>
/// <param name="Yaw">Of the query in the match's frame, up to half a turn.</param>
/// <param name="OtherYaw">The second-best rotation. At a crossroads it can be the right one.</param>
internal readonly record struct RingMatch(float Distance, double Yaw, double OtherYaw);

/// <summary>
/// Circular correlation of <see cref="SpectrumRings"/>, by Fourier transforms with a ring in each lane. Half of the rings are the
/// real part and half the imaginary, as only their sum is wanted. OpenCV's transforms of such short rows take eight
/// times as long.
/// </summary>
internal sealed class RingCorrelator
{
    private const int Rings = SpectrumRings.Rings, Angles = SpectrumRings.Angles, Width = LaneBlock.Width;

    private static readonly (float Sin, float Cos)[] Waves =
        [.. Enumerable.Range(0, Angles / 2).Select(i => float.SinCosPi(-2f * i / Angles))];

    // The real parts at all angles, then the imaginary ones.
    private readonly Lanes[] _query = new Lanes[2 * Angles], _match = new Lanes[2 * Angles];
    private readonly float[] _levels = new float[Rings * Angles], _correlation = new float[Angles];
    private float _queryEnergy;

    public void SetQuery(ReadOnlySpan<byte> rings) => _queryEnergy = Transform(rings, _query);

    public RingMatch Compare(ReadOnlySpan<byte> matchRings)
    {
        float energy = Transform(matchRings, _match) + _queryEnergy;
        Span<Lanes> real = _match.AsSpan(0, Angles), imaginary = _match.AsSpan(Angles);
        for (int i = 0; i < Angles; i++)
        {
            Lanes a = real[i], b = imaginary[i], c = _query[i], d = _query[Angles + i];
            (real[i], imaginary[i]) = (a * c + b * d, b * c - a * d);
        }
        TransformBack(real, imaginary);
        for (int shift = 0; shift < Angles; shift += Width)
        {
            Span<Lanes> lanes = real.Slice(shift, Width);
            LaneBlock.Transpose(lanes);
            Lanes sum = lanes[0] + lanes[1] + lanes[2] + lanes[3] + lanes[4] + lanes[5] + lanes[6] + lanes[7];
            (sum * (1f / Angles)).CopyTo(_correlation, shift);
        }

        int best = TensorPrimitives.IndexOfMax(_correlation), other = -1;
        for (int shift = 0; shift < Angles; shift++)
        {
            bool isMaximum = At(shift) > At(shift - 1) && At(shift) >= At(shift + 1);
            if (shift != best && isMaximum && (other < 0 || At(shift) > At(other))) other = shift;
        }
        float distance = MathF.Sqrt(Math.Max(0, energy - 2 * At(best)) / (Rings * Angles)) / SpectrumRings.MeanLevel;
        return new RingMatch(distance, YawAt(best), YawAt(other < 0 ? best : other));
    }

    private float At(int shift) => _correlation[shift & (Angles - 1)];

    private double YawAt(int shift) => (shift + Parabola.Vertex(At(shift - 1), At(shift), At(shift + 1))) * Math.PI / Angles;

    /// <summary>Takes the mean level off, and returns the energy. The frequencies come out in bit-reversed order.</summary>
    private float Transform(ReadOnlySpan<byte> rings, Span<Lanes> spectrum)
    {
        TensorPrimitives.ConvertTruncating(rings, _levels.AsSpan());
        TensorPrimitives.Subtract(_levels, SpectrumRings.MeanLevel, _levels);
        ReadOnlySpan<Lanes> levels = MemoryMarshal.Cast<float, Lanes>(_levels);
        for (int first = 0; first < spectrum.Length; first += Width)
        {
            Span<Lanes> block = spectrum.Slice(first, Width);
            for (int ring = 0, at = first / Angles * Angles + first % Angles / Width; ring < Width; ring++, at += Angles / Width)
                block[ring] = levels[at];
            LaneBlock.Transpose(block);
        }

        Span<Lanes> real = spectrum[..Angles], imaginary = spectrum.Slice(Angles, Angles);
        for (int half = Angles / 2, step = 1; half > 0; half /= 2, step *= 2)
        {
            for (int k = 0; k < half; k++)
            {
                Lanes sin = Vector256.Create(Waves[k * step].Sin), cos = Vector256.Create(Waves[k * step].Cos);
                for (int i = k, j = k + half; j < Angles; i += 2 * half, j += 2 * half)
                {
                    Lanes x = real[i] - real[j], y = imaginary[i] - imaginary[j];
                    real[i] += real[j];
                    imaginary[i] += imaginary[j];
                    real[j] = cos * x - sin * y;
                    imaginary[j] = sin * x + cos * y;
                }
            }
        }
        return TensorPrimitives.SumOfSquares(_levels);
    }

    /// <summary>From bit-reversed order, and unscaled.</summary>
    private static void TransformBack(Span<Lanes> real, Span<Lanes> imaginary)
    {
        for (int half = 1, step = Angles / 2; half < Angles; half *= 2, step /= 2)
        {
            for (int k = 0; k < half; k++)
            {
                Lanes sin = Vector256.Create(Waves[k * step].Sin), cos = Vector256.Create(Waves[k * step].Cos);
                for (int i = k, j = k + half; j < Angles; i += 2 * half, j += 2 * half)
                {
                    Lanes x = cos * real[j] + sin * imaginary[j], y = cos * imaginary[j] - sin * real[j];
                    real[j] = real[i] - x;
                    imaginary[j] = imaginary[i] - y;
                    real[i] += x;
                    imaginary[i] += y;
                }
            }
        }
    }
}
