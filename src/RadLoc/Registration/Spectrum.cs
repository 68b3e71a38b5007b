using System.Numerics;
using System.Runtime.InteropServices;
using RadLoc.Scans;

namespace RadLoc.Registration;

/// <summary>
/// A scan seen from above, and its Fourier transform. x runs along the columns and y along the rows. The radar is at
/// pixel (0, 0) and the image wraps around, so that half a turn of the image is the conjugate of its spectrum.
/// </summary>
internal sealed class Spectrum : IDisposable
{
    public const int Size = 256;
    public const int Mask = Size - 1;

    /// <summary>At a scale of one.</summary>
    public const float MetresPerPixel = SceneScale.PixelMetres;

    private readonly FloatImage _packed = new(Size, Size);

    public FloatImage Image { get; } = new(Size, Size);

    /// <summary>The spectrum with every magnitude set to one, as (real, imaginary) pairs from element 1 on.</summary>
    public float[] Phases => _packed.Data;

    /// <summary>Draws the peaks turned by <paramref name="yaw"/>. The square root keeps one bright object from ruling.</summary>
    public void Draw(ReadOnlySpan<byte> peaks, double yaw)
    {
        float[] image = Image.Data;
        Array.Clear(image);
        float cos = (float)Math.Cos(yaw) * (Peak.Step / MetresPerPixel),
            sin = (float)Math.Sin(yaw) * (Peak.Step / MetresPerPixel);
        for (int i = 0; i < Peak.CountIn(peaks); i++)
        {
            var peak = Peak.UnpackSteps(peaks, i);
            float x = cos * peak.X - sin * peak.Y + Size, y = sin * peak.X + cos * peak.Y + Size;
            int column = float.ConvertToIntegerNative<int>(x), row = float.ConvertToIntegerNative<int>(y);
            float right = x - column, below = (y - row) * peak.Strength, above = peak.Strength - below;
            int top = (row & Mask) * Size, bottom = ((row + 1) & Mask) * Size, left = column & Mask, next = (column + 1) & Mask;
            image[top + left] += above * (1 - right);
            image[top + next] += above * right;
            image[bottom + left] += below * (1 - right);
            image[bottom + next] += below * right;
        }
        foreach (ref Vector<float> pixels in MemoryMarshal.Cast<float, Vector<float>>(image.AsSpan()))
            pixels = Vector.SquareRoot(pixels);
    }

    /// <summary>
    /// Transforms <see cref="Image"/>. Magnitudes, if asked for, are laid out as <see cref="MagnitudeIndex"/> says.
    /// </summary>
    public void Transform(float[]? magnitudes = null)
    {
        Image.Transform(_packed);
        float[] packed = _packed.Data;

        // Column 0 is itself packed, down the rows. The loop below overwrites it.
        Span<float> axis = stackalloc float[Size / 2];
        for (int ky = 1; ky < axis.Length && magnitudes is not null; ky++)
            axis[ky] = float.Hypot(packed[(2 * ky - 1) * Size], packed[2 * ky * Size]);

        Span<Vector<float>> pairs = Pairs(packed), lengths = magnitudes is null ? default : Pairs(magnitudes);
        for (int i = 0; i < pairs.Length; i++)
        {
            Vector<float> squares = pairs[i] * pairs[i], length = Vector.SquareRoot(squares + Swapped(squares));
            pairs[i] /= length + new Vector<float>(1e-3f);
            if (i < lengths.Length) lengths[i] = length;
        }
        for (int ky = 0; ky < axis.Length && magnitudes is not null; ky++)
            magnitudes[MagnitudeIndex(0, ky)] = magnitudes[MagnitudeIndex(0, -ky)] = axis[ky];
    }

    public static float[] NewMagnitudes() => new float[Size * Size + Vector<float>.Count];

    /// <summary>For kx from 0 and ky of either sign, both below half the size.</summary>
    public static int MagnitudeIndex(int kx, int ky) => (ky & Mask) * Size + 2 * kx;

    /// <summary>
    /// A packed spectrum as vectors of complex numbers. One pair in each row straddles its end and means nothing.
    /// </summary>
    public static Span<Vector<float>> Pairs(float[] packed) =>
        MemoryMarshal.Cast<float, Vector<float>>(packed.AsSpan(1, Size * Size));

    /// <summary>Exchanges the real and imaginary part of each complex number.</summary>
    public static Vector<float> Swapped(Vector<float> pairs)
    {
        Vector<ulong> bits = Vector.AsVectorUInt64(pairs);
        return Vector.AsVectorSingle(bits << 32 | bits >>> 32);
    }

    public void Dispose()
    {
        Image.Dispose();
        _packed.Dispose();
    }
}
