using System.Numerics;
using System.Numerics.Tensors;
using OpenCvSharp;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// The registration that the paper's authors released: landmarks on 672 pixels, rotation from the log-polar spectrum, and
/// translation for both half-turns. It reuses its buffers, spectra and maps, so as to be no slower than their C++.
/// </summary>
internal sealed class AuthorsRegistration : IDisposable
{
    /// <summary>Their gate: a weaker correlation peak makes no loop.</summary>
    public const double MinResponse = 0.3;

    private const int Size = 672, Half = Size / 2;
    private const float MetresPerPixel = 0.596f;

    private readonly Mat _image = NewImage(), _scratch = NewImage(), _magnitude = NewImage();
    private readonly Mat _match = new(), _query = new(), _matchPolar = new(), _queryPolar = new(), _product = new();
    private readonly Mat _polarPixels = new(), _polarFractions = new();

    public AuthorsRegistration()
    {
        using Mat map = new(Size, Size, MatType.CV_32FC2), none = new();
        Span<Vec2f> points = map.AsSpan<Vec2f>();
        for (int i = 0; i < points.Length; i++)
        {
            var (sin, cos) = MathF.SinCos(MathF.Tau * (i / Size) / Size);
            float radius = MathF.Pow(Half, (float)(i % Size) / Size);

            // Their centre is half a pixel off. The spectrum is symmetric, so the half with positive columns serves for all.
            float x = radius * cos + 0.5f, y = radius * sin + 0.5f;
            points[i] = x < 0 ? new Vec2f(-x, Half - y) : new Vec2f(x, Half + y);
        }
        Cv2.ConvertMaps(map, none, _polarPixels, _polarFractions, MatType.CV_16SC2);
    }

    public (Pose2 Pose, double Response) Register(Vector2[] match, Vector2[] query)
    {
        Prepare(match, _match, _matchPolar);
        Prepare(query, _query, _queryPolar);
        double degrees = Correlate(_matchPolar, _queryPolar).Y * 360 / Size;
        return new[] { degrees, degrees + 180 }.Select(Translate).MaxBy(found => found.Response);
    }

    public void Dispose()
    {
        Mat[] images =
            [_image, _scratch, _magnitude, _match, _query, _matchPolar, _queryPolar, _product, _polarPixels, _polarFractions];
        foreach (Mat image in images) image.Dispose();
    }

    private static Mat NewImage() => new(Size, Size, MatType.CV_32FC1, Scalar.All(0));

    private (Pose2 Pose, double Response) Translate(double degrees)
    {
        using Mat rotation = Cv2.GetRotationMatrix2D(new Point2f(Half, Half), -degrees, scale: 1);
        Cv2.WarpAffine(_image, _scratch, rotation, _image.Size());
        Cv2.Dft(_scratch, _query);
        var (x, y, response) = Correlate(_match, _query);
        return (new Pose2(x * MetresPerPixel, y * MetresPerPixel, Pose2.Wrap(double.DegreesToRadians(degrees))), response);
    }

    /// <summary>Draws <see cref="_image"/>, and gives its spectrum and that of its log-polar magnitude.</summary>
    private void Prepare(Vector2[] landmarks, Mat spectrum, Mat polarSpectrum)
    {
        Span<float> pixels = _image.AsSpan<float>();
        pixels.Clear();
        foreach (Vector2 landmark in landmarks)
        {
            Vector2 pixel = landmark / MetresPerPixel + new Vector2(Half + 0.5f);
            if (pixel is { X: >= 0 and < Size, Y: >= 0 and < Size }) pixels[(int)pixel.Y * Size + (int)pixel.X]++;
        }
        Cv2.GaussianBlur(_image, _image, new Size(5, 5), sigmaX: 1);
        Cv2.Dft(_image, spectrum);

        // In OpenCV's packed form, columns 2k - 1 and 2k hold frequency k. Frequency 0 is packed down column 0.
        ReadOnlySpan<float> packed = spectrum.AsSpan<float>();
        for (int row = 0; row < Size; row++)
        {
            Span<float> lengths = _magnitude.RowSpan<float>((row + Half) % Size)[..Half];
            int pair = 2 * Math.Clamp(Math.Min(row, Size - row), 1, Half - 1) * Size;
            lengths[0] = 1 + (row == 0 ? packed[0] : float.Hypot(packed[pair - Size], packed[pair]));
            for (int k = 1, at = row * Size + 1; k < Half; k++, at += 2)
                lengths[k] = 1 + MathF.Sqrt(packed[at] * packed[at] + packed[at + 1] * packed[at + 1]);
            TensorPrimitives.Log<float>(lengths, lengths);
        }
        Cv2.Remap(_magnitude, _scratch, _polarPixels, _polarFractions);
        Cv2.Dft(_scratch, polarSpectrum);
    }

    /// <summary>As OpenCV's phaseCorrelate: the centroid of five by five pixels around the peak, and their sum.</summary>
    private (double X, double Y, double Response) Correlate(Mat moved, Mat still)
    {
        Cv2.MulSpectrums(moved, still, _product, DftFlags.None, conjB: true);
        Span<float> packed = _product.AsSpan<float>();
        static void ToUnit(ref float real, ref float imaginary)
        {
            float scale = 1 / (MathF.Sqrt(real * real + imaginary * imaginary) + 1e-9f);
            (real, imaginary) = (real * scale, imaginary * scale);
        }
        for (int row = 0, at = 0; row < Size; row++, at += Size)
        {
            for (int i = at + 1; i < at + Size - 1; i += 2) ToUnit(ref packed[i], ref packed[i + 1]);
            foreach (int i in (ReadOnlySpan<int>)[at, at + Size - 1])
            {
                if (row is 0 or Size - 1) packed[i] = 0;
                else if (row % 2 == 1) ToUnit(ref packed[i], ref packed[i + Size]);
            }
        }
        Cv2.Dft(_product, _scratch, DftFlags.Inverse | DftFlags.RealOutput | DftFlags.Scale);

        ReadOnlySpan<float> surface = _scratch.AsSpan<float>();
        int peak = TensorPrimitives.IndexOfMax(surface);
        double x = 0, y = 0, sum = 1e-12;
        for (int i = 0; i < 25; i++)
        {
            int column = (peak + Half) % Size - Half + i % 5 - 2, row = (peak / Size + Half) % Size - Half + i / 5 - 2;
            float height = surface[(row + Size) % Size * Size + (column + Size) % Size];
            (x, y, sum) = (x + column * height, y + row * height, sum + height);
        }
        return (x / sum, y / sum, sum);
    }
}
