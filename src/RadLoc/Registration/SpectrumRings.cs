namespace RadLoc.Registration;

/// <summary>
/// Samples a spectrum's magnitude on rings over half a turn. The magnitude does not change when the radar moves sideways,
/// and turning the radar only shifts the rings.
/// </summary>
internal static class SpectrumRings
{
    public const int Rings = 16, Angles = 128;
    public const int SignatureGroups = 8, Harmonics = 8, SignatureLength = SignatureGroups * Harmonics;

    /// <summary>The byte that stands for a ring's mean.</summary>
    public const float MeanLevel = 64;

    private const int CirclesPerRing = 3;

    // In cycles across the image, so the circles see structure from 51 m down to 2.7 m.
    private const double FirstRadius = 4, RadiusStep = 1.5;
    private const double SignatureScale = 360;

    private static readonly Sample[] Samples = [.. Enumerable.Range(0, Rings * CirclesPerRing * Angles).Select(SampleAt)];

    private static readonly (float Sin, float Cos)[] Waves =
        [.. Enumerable.Range(0, Angles).Select(i => MathF.SinCos(MathF.Tau * i / Angles))];

    /// <summary>Each ring is the average of a few circles, each divided by its own mean.</summary>
    public static byte[] From(float[] magnitudes)
    {
        byte[] rings = new byte[Rings * Angles];
        Span<float> circle = stackalloc float[Angles], sum = stackalloc float[Angles];
        for (int ring = 0, next = 0; ring < Rings; ring++)
        {
            sum.Clear();
            for (int c = 0; c < CirclesPerRing; c++)
            {
                float total = 1e-6f;
                for (int angle = 0; angle < Angles; angle++)
                {
                    Sample s = Samples[next++];
                    float above = magnitudes[s.Above] + s.Right * (magnitudes[s.Above + 2] - magnitudes[s.Above]);
                    float below = magnitudes[s.Below] + s.Right * (magnitudes[s.Below + 2] - magnitudes[s.Below]);
                    total += circle[angle] = above + s.Down * (below - above);
                }
                float scale = MeanLevel * Angles / (CirclesPerRing * total);
                for (int angle = 0; angle < Angles; angle++) sum[angle] += circle[angle] * scale;
            }
            for (int angle = 0; angle < Angles; angle++) rings[ring * Angles + angle] = byte.CreateSaturating(sum[angle] + 0.5f);
        }
        return rings;
    }

    /// <summary>
    /// The square roots of the first angular harmonics of groups of rings. It does not change with heading either.
    /// </summary>
    public static byte[] Signature(ReadOnlySpan<byte> rings)
    {
        const int RingsPerGroup = Rings / SignatureGroups;
        byte[] signature = new byte[SignatureLength];
        Span<float> group = stackalloc float[Angles];
        for (int g = 0; g < SignatureGroups; g++)
        {
            group.Clear();
            for (int i = 0; i < RingsPerGroup * Angles; i++) group[i % Angles] += rings[g * RingsPerGroup * Angles + i];
            for (int harmonic = 1; harmonic <= Harmonics; harmonic++)
            {
                float real = 0, imaginary = 0;
                for (int angle = 0; angle < Angles; angle++)
                {
                    var (sin, cos) = Waves[harmonic * angle % Angles];
                    real += group[angle] * cos;
                    imaginary += group[angle] * sin;
                }
                double magnitude = Math.Sqrt(real * real + imaginary * imaginary) / (MeanLevel * RingsPerGroup * Angles);
                signature[g * Harmonics + harmonic - 1] = byte.CreateSaturating(SignatureScale * Math.Sqrt(magnitude) + 0.5);
            }
        }
        return signature;
    }

    private static Sample SampleAt(int index)
    {
        double radius = FirstRadius + index / Angles * RadiusStep, angle = Math.PI * (index % Angles) / Angles - Math.PI / 2;
        double x = radius * Math.Cos(angle), y = radius * Math.Sin(angle);
        int kx = (int)x, ky = (int)Math.Floor(y);
        return new Sample(Spectrum.MagnitudeIndex(kx, ky), Spectrum.MagnitudeIndex(kx, ky + 1), (float)(x - kx), (float)(y - ky));
    }

    private readonly record struct Sample(int Above, int Below, float Right, float Down);
}
