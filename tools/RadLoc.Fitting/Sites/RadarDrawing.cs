using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;

namespace RadLoc.Fitting.Sites;

/// <summary>A point that a laser measured, and how well it reflects, from 0 to 1.</summary>
internal readonly record struct Reflector(Vector2 At, float Strength);

/// <summary>
/// Draws laser points as a Navtech radar would show them: with the motion during the sweep, a beam 1.8 degrees wide, blur along
/// range, shadows and speckle. It has no multipath and no Doppler shift.
/// </summary>
internal sealed class RadarDrawing
{
    public const int Spokes = 400, Bins = 576;
    public const double MetresPerBin = 0.175, SweepSeconds = 0.25;

    private const float FloorGrey = 26, GreyPerDecibel = 2, DecibelsAtOneMetre = 48, ShadowDecibels = 1.5f;

    private static readonly float[] AlongRange = Bell(0.8f, 3), AcrossSpokes = Bell(0.7f, 2);

    private readonly float[] _speckle;

    /// <param name="speckleGrey">The noise's standard deviation. RADIATE's city scans have about 8.</param>
    public RadarDrawing(double speckleGrey)
    {
        float[] white = [.. Normal.Samples(new Random(0), 0, 1).Take(8 * Spokes * Bins).Select(value => (float)value)];
        _speckle = new float[white.Length - AlongRange.Length];
        for (int tap = 0; tap < AlongRange.Length; tap++)
            TensorPrimitives.MultiplyAdd(white.AsSpan(tap, _speckle.Length), AlongRange[tap], _speckle, _speckle);
        TensorPrimitives.Multiply(_speckle, (float)speckleGrey / TensorPrimitives.StdDev<float>(_speckle), _speckle);
        TensorPrimitives.Add(_speckle, FloorGrey, _speckle);
    }

    /// <param name="world">What can be seen.</param>
    /// <param name="radar">Its pose at the middle of the sweep.</param>
    /// <param name="step">Its motion in one sweep, in its own frame.</param>
    /// <param name="stampNs">Which also seeds the noise.</param>
    public PolarScan Draw(IEnumerable<Reflector> world, Pose2 radar, Pose2 step, long stampNs)
    {
        SortedDictionary<int, float>[] hits = [.. Enumerable.Range(0, Spokes).Select(_ => new SortedDictionary<int, float>())];
        var fromWorld =
            Matrix3x2.CreateTranslation((float)-radar.X, (float)-radar.Y) * Matrix3x2.CreateRotation((float)-radar.Yaw);
        foreach (var (at, strength) in world)
        {
            // Where the radar is when its beam comes round to the point.
            Vector2 atMiddle = Vector2.Transform(at, fromWorld);
            float late = TurnsOf(atMiddle) - 0.5f;
            Vector2 seen = atMiddle - late * new Vector2((float)step.X, (float)step.Y);
            int spoke = (int)MathF.Round((TurnsOf(seen) + late * (float)step.Yaw / MathF.Tau + 1) * Spokes) % Spokes;
            int bin = (int)(seen.Length() / MetresPerBin);
            if (bin < Bins) hits[spoke][bin] = strength;
        }

        float[] power = new float[Spokes * Bins];
        for (int spoke = 0; spoke < Spokes; spoke++)
        {
            float inFront = 0;
            foreach (var (bin, strength) in hits[spoke])
            {
                float echo = strength * float.Exp10((DecibelsAtOneMetre - ShadowDecibels * inFront) / 10);
                Spread(power, spoke, bin, echo / (float)Math.Max(1, bin * MetresPerBin));
                inFront += strength;
            }
        }

        byte[] grey = new byte[power.Length];
        ReadOnlySpan<float> noise = _speckle.AsSpan(new Random((int)(stampNs / 1_000_000)).Next(_speckle.Length - grey.Length));
        for (int i = 0; i < grey.Length; i++)
        {
            float level = noise[i] + (power[i] > 0 ? 10 * GreyPerDecibel * MathF.Log10(1 + power[i]) : 0);
            grey[i] = (byte)float.ConvertToIntegerNative<int>(float.ClampNative(level, 0, byte.MaxValue));
        }
        return new PolarScan(stampNs, grey, Spokes, Bins, MetresPerBin);
    }

    /// <summary>Clockwise from the x axis, from 0 to 1.</summary>
    private static float TurnsOf(Vector2 point) => (1 - MathF.Atan2(point.Y, point.X) / MathF.Tau) % 1;

    private static void Spread(float[] power, int spoke, int bin, float echo)
    {
        for (int across = 0; across < AcrossSpokes.Length; across++)
        {
            int row = (spoke + across - AcrossSpokes.Length / 2 + Spokes) % Spokes * Bins;
            for (int along = 0, at = bin - AlongRange.Length / 2; along < AlongRange.Length; along++, at++)
                if (at is >= 0 and < Bins) power[row + at] += echo * AcrossSpokes[across] * AlongRange[along];
        }
    }

    private static float[] Bell(float sigma, int radius)
    {
        float[] bell = [.. Enumerable.Range(-radius, 2 * radius + 1).Select(i => MathF.Exp(-i * i / (2 * sigma * sigma)))];
        TensorPrimitives.Divide(bell, bell.Sum(), bell);
        return bell;
    }
}
