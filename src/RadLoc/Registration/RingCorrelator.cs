using System.Numerics.Tensors;
using RadLoc.Places;

namespace RadLoc.Registration;

/// <summary>How alike two places' rings are at their best rotation.</summary>
/// <param name="Distance">The root mean square of their difference, relative to a ring's mean.</param>
/// <param name="Yaw">Of the query in the match's frame, up to half a turn.</param>
/// <param name="OtherYaw">The second-best rotation. At a crossroads it can be the right one.</param>
internal readonly record struct RingMatch(float Distance, double Yaw, double OtherYaw);

/// <summary>Circular correlation of <see cref="SpectrumRings"/>.</summary>
internal sealed class RingCorrelator : IDisposable
{
    private const int Rings = SpectrumRings.Rings, Angles = SpectrumRings.Angles;

    private readonly FloatImage _rings = new(Rings, Angles), _query = new(Rings, Angles), _match = new(Rings, Angles);
    private readonly FloatImage _product = new(1, Angles), _correlation = new(1, Angles);
    private float _queryEnergy;

    public void SetQuery(ReadOnlySpan<byte> rings) => _queryEnergy = Transform(rings, _query);

    public RingMatch Compare(ReadOnlySpan<byte> matchRings)
    {
        float energy = Transform(matchRings, _match) + _queryEnergy;
        float[] m = _match.Data, q = _query.Data, product = _product.Data;
        Array.Clear(product);
        for (int row = 0; row < Rings * Angles; row += Angles)
        {
            for (int k = 1, i = row + 1; k < Angles - 1; k += 2, i += 2)
            {
                product[k] += m[i] * q[i] + m[i + 1] * q[i + 1];
                product[k + 1] += m[i + 1] * q[i] - m[i] * q[i + 1];
            }
        }
        _product.TransformBack(_correlation);

        int best = 0, other = -1;
        for (int shift = 1; shift < Angles; shift++)
            if (At(shift) > At(best)) best = shift;
        for (int shift = 0; shift < Angles; shift++)
        {
            bool isMaximum = At(shift) > At(shift - 1) && At(shift) >= At(shift + 1);
            if (shift != best && isMaximum && (other < 0 || At(shift) > At(other))) other = shift;
        }
        float distance = MathF.Sqrt(2 * Math.Max(0, energy - At(best)) / Rings) / (Angles * SpectrumRings.MeanLevel);
        return new RingMatch(distance, YawAt(best), YawAt(other < 0 ? best : other));
    }

    public void Dispose()
    {
        foreach (FloatImage image in (FloatImage[])[_rings, _query, _match, _product, _correlation]) image.Dispose();
    }

    private float At(int shift) => _correlation.Data[shift & (Angles - 1)];

    private double YawAt(int shift) => (shift + Parabola.Vertex(At(shift - 1), At(shift), At(shift + 1))) * Math.PI / Angles;

    /// <summary>Returns the energy of the harmonics that the correlation uses.</summary>
    private float Transform(ReadOnlySpan<byte> rings, FloatImage spectra)
    {
        TensorPrimitives.ConvertTruncating(rings, _rings.Data.AsSpan(0, Rings * Angles));
        _rings.TransformRows(spectra);
        float[] data = spectra.Data;
        float energy = 0;
        for (int row = 0; row < Rings * Angles; row += Angles)
            foreach (float part in data.AsSpan(row + 1, Angles - 2)) energy += part * part;
        return energy;
    }
}
