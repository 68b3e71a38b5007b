using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using RadLoc.Places;

namespace RadLoc.Registration;

/// <summary>How alike two places' rings are at their best rotation.</summary>
/// <param name="Distance">The root mean square of their difference, relative to a ring's mean.</param>
/// <param name="Yaw">Of the query in the match's frame, up to half a turn.</param>
/// <param name="OtherYaw">The second-best rotation. At a crossroads it can be the right one.</param>
internal readonly record struct RingMatch(float Distance, double Yaw, double OtherYaw);

/// <summary>
/// Circular correlation of <see cref="SpectrumRings"/>. At this size plain sums are faster than Fourier transforms. They are
/// whole numbers, so they come out the same at any vector width.
/// </summary>
internal sealed class RingCorrelator
{
    private const int Rings = SpectrumRings.Rings, Angles = SpectrumRings.Angles;

    // Each of the query's rings is there backwards and twice over, so that no shift wraps around.
    private readonly float[] _query = new float[2 * Rings * Angles], _match = new float[Rings * Angles];
    private readonly float[] _correlation = new float[Angles];
    private float _queryEnergy;

    public void SetQuery(ReadOnlySpan<byte> rings)
    {
        _queryEnergy = Load(rings);
        for (int ring = 0; ring < Rings; ring++)
        {
            Span<float> own = _match.AsSpan(ring * Angles, Angles);
            own.Reverse();
            own.CopyTo(_query.AsSpan(2 * ring * Angles));
            own.CopyTo(_query.AsSpan((2 * ring + 1) * Angles));
        }
    }

    public RingMatch Compare(ReadOnlySpan<byte> matchRings)
    {
        float energy = Load(matchRings) + _queryEnergy;
        for (int shift = 0; shift < Angles; shift += 8 * Vector<float>.Count) Correlate(shift);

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

    /// <summary>Takes the mean level off, and returns the energy.</summary>
    private float Load(ReadOnlySpan<byte> rings)
    {
        TensorPrimitives.ConvertTruncating(rings, _match.AsSpan());
        TensorPrimitives.Subtract(_match, SpectrumRings.MeanLevel, _match);
        return TensorPrimitives.SumOfSquares(_match);
    }

    /// <summary>Eight vectors of shifts at a time, so that no addition waits for the one before.</summary>
    private void Correlate(int firstShift)
    {
        Vector<float> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        nuint lanes = (nuint)Vector<float>.Count;
        float[] match = _match, query = _query;
        for (int i = 0; i < match.Length; i++)
        {
            var level = new Vector<float>(match[i]);
            ref float turned = ref query[2 * (i & -Angles) + (~i & (Angles - 1)) + firstShift];
            a = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned), a);
            b = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned, lanes), b);
            c = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned, 2 * lanes), c);
            d = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned, 3 * lanes), d);
            e = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned, 4 * lanes), e);
            f = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned, 5 * lanes), f);
            g = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned, 6 * lanes), g);
            h = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref turned, 7 * lanes), h);
        }
        ReadOnlySpan<Vector<float>> sums = [a, b, c, d, e, f, g, h];
        MemoryMarshal.Cast<Vector<float>, float>(sums).CopyTo(_correlation.AsSpan(firstShift));
    }
}
