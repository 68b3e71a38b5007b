using System.Numerics;
using OpenCvSharp;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// The registration that the paper's authors released: landmarks on 672 pixels, rotation from the log-polar spectrum, and
/// translation for both half-turns. It reuses its buffers, so that the benchmark is fair to it.
/// </summary>
internal sealed class AuthorsRegistration : IDisposable
{
    /// <summary>Their gate: a weaker correlation peak makes no loop.</summary>
    public const double MinResponse = 0.3;

    private const int Size = 672, Half = Size / 2;
    private const float MetresPerPixel = 0.596f;

    private readonly Mat _match = NewImage(), _query = NewImage(), _turned = NewImage(), _centred = NewImage(), _window = new();
    private readonly Mat _spectrum = new(), _real = new(), _imaginary = new(),
        _magnitude = new(), _matchPolar = new(), _queryPolar = new();

    public (Pose2 Pose, double Response) Register(Vector2[] match, Vector2[] query)
    {
        Prepare(match, _match, _matchPolar);
        Prepare(query, _query, _queryPolar);
        double degrees = Cv2.PhaseCorrelate(_queryPolar, _matchPolar, _window, out _).Y * 360 / Size;
        return new[] { degrees, degrees + 180 }.Select(Translate).MaxBy(found => found.Response);
    }

    public void Dispose()
    {
        Mat[] images =
            [_match, _query, _turned, _centred, _window, _spectrum, _real, _imaginary, _magnitude, _matchPolar, _queryPolar];
        foreach (Mat image in images) image.Dispose();
    }

    private static Mat NewImage() => new(Size, Size, MatType.CV_32FC1);

    private (Pose2 Pose, double Response) Translate(double degrees)
    {
        using Mat rotation = Cv2.GetRotationMatrix2D(new Point2f(Half, Half), -degrees, scale: 1);
        Cv2.WarpAffine(_query, _turned, rotation, _query.Size());
        Point2d shift = Cv2.PhaseCorrelate(_turned, _match, _window, out double response);
        return (
            new Pose2(shift.X * MetresPerPixel, shift.Y * MetresPerPixel, Pose2.Wrap(double.DegreesToRadians(degrees))),
            response);
    }

    private void Prepare(Vector2[] landmarks, Mat image, Mat logPolar)
    {
        Span<float> pixels = image.AsSpan<float>();
        pixels.Clear();
        foreach (Vector2 landmark in landmarks)
        {
            Vector2 pixel = landmark / MetresPerPixel + new Vector2(Half + 0.5f);
            if (pixel is { X: >= 0 and < Size, Y: >= 0 and < Size }) pixels[(int)pixel.Y * Size + (int)pixel.X]++;
        }
        Cv2.GaussianBlur(image, image, new Size(5, 5), sigmaX: 1);
        Cv2.Dft(image, _spectrum, DftFlags.ComplexOutput);
        Cv2.ExtractChannel(_spectrum, _real, 0);
        Cv2.ExtractChannel(_spectrum, _imaginary, 1);
        Cv2.Magnitude(_real, _imaginary, _magnitude);
        Cv2.Add(_magnitude, Scalar.All(1), _magnitude);
        Cv2.Log(_magnitude, _magnitude);
        foreach (var (x, y) in new[] { (0, 0), (0, Half), (Half, 0), (Half, Half) })
        {
            using Mat from = _magnitude[new Rect(x, y, Half, Half)], to = _centred[new Rect(Half - x, Half - y, Half, Half)];
            from.CopyTo(to);
        }
        Cv2.WarpPolar(
            _centred, logPolar, new Size(Size, Size), new Point2f(Half, Half), Half,
            InterpolationFlags.Linear, WarpPolarMode.Log);
    }
}
