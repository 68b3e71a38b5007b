using System.Numerics;
using System.Runtime.InteropServices;
using OpenCvSharp;

namespace RadLoc.Registration;

/// <summary>A reusable image of floats that OpenCV works on in place. The library's calls into OpenCV are all here.</summary>
internal sealed class FloatImage : IDisposable
{
    private readonly Mat _mat;

    public FloatImage(int rows, int columns)
    {
        Data = GC.AllocateArray<float>(rows * columns + Vector<float>.Count, pinned: true);
        _mat = Mat.FromPixelData(rows, columns, MatType.CV_32FC1, Marshal.UnsafeAddrOfPinnedArrayElement(Data, 0));
    }

    /// <summary>Row by row, with one spare vector at the end for loops that start off the first element.</summary>
    public float[] Data { get; }

    public static void LimitThreads(int threads) => Cv2.SetNumThreads(threads);

    /// <summary>Writes the spectrum in OpenCV's packed form, where columns 2k - 1 and 2k hold frequency k.</summary>
    public void Transform(FloatImage spectrum) => Dft(spectrum, DftFlags.None);

    /// <summary>The inverse of <see cref="Transform"/>, unscaled.</summary>
    public void TransformBack(FloatImage image) => Dft(image, DftFlags.Inverse | DftFlags.RealOutput);

    /// <summary>Sets each pixel of the target to this image at the given coordinates, which wrap around.</summary>
    public void Resample(FloatImage target, FloatImage columns, FloatImage rows)
    {
        using InputArray source = _mat, x = columns._mat, y = rows._mat;
        using OutputArray result = target._mat;
        Cv2.Remap(source, result, x, y, InterpolationFlags.Linear, BorderTypes.Wrap);
    }

    public void Dispose() => _mat.Dispose();

    private void Dft(FloatImage target, DftFlags flags)
    {
        using InputArray source = _mat;
        using OutputArray result = target._mat;
        Cv2.Dft(source, result, flags);
    }
}
