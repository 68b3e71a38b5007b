using OpenCvSharp;
using RadLoc.Scans;

namespace RadLoc.Benchmarks.Baseline;

/// <summary>
/// The authors' registration: feature points on 672 pixels, rotation from the log-polar FFT magnitude, and translation for
/// both half-turns. To be fair to it, it runs in single precision and reuses its buffers.
/// </summary>
internal sealed class AuthorsRegistration : IDisposable
{
    private const int Size = 672, Half = Size / 2;
    private const float MetresPerPixel = 0.596f;

    private readonly Mat _match = NewImage(), _query = NewImage(), _turned = NewImage(), _centred = NewImage(), _window = new();
    private readonly Mat _spectrum = new(), _real = new(), _imaginary = new(),
        _magnitude = new(), _matchPolar = new(), _queryPolar = new();

    public Pose2 Register(byte[] matchPeaks, byte[] queryPeaks)
    {
        Prepare(matchPeaks, _match, _matchPolar);
        Prepare(queryPeaks, _query, _queryPolar);
        double degrees = Cv2.PhaseCorrelate(_queryPolar, _matchPolar, _window, out _).Y * 360 / Size;
        return new[] { degrees, degrees + 180 }.Select(Translate).MaxBy(found => found.Response).Pose;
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

    private void Prepare(byte[] peaks, Mat image, Mat logPolar)
    {
        Span<float> pixels = image.AsSpan<float>();
        pixels.Clear();
        for (int i = 0; i < Peak.CountIn(peaks); i++)
        {
            Peak peak = Peak.Unpack(peaks, i);
            pixels[(int)(peak.Y / MetresPerPixel + Half + 0.5f) * Size + (int)(peak.X / MetresPerPixel + Half + 0.5f)] = 1;
        }
        Cv2.Dft(image, _spectrum, DftFlags.ComplexOutput);
        Cv2.ExtractChannel(_spectrum, _real, 0);
        Cv2.ExtractChannel(_spectrum, _imaginary, 1);
        Cv2.Magnitude(_real, _imaginary, _magnitude);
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
