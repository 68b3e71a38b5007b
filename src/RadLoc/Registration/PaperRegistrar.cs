namespace RadLoc.Registration;

/// <summary>The paper's registration: rotation by phase correlation of log-polar images, then translation by the same.</summary>
internal sealed class PaperRegistrar : IDisposable
{
    private const int Size = Spectrum.Size;

    /// <summary>The method estimates none, so this is one pixel and one step of angle.</summary>
    public static readonly Covariance3 Covariance = Covariance3.FromSigmas(CartesianImage.MetresPerPixel, Math.Tau / Size);

    private readonly bool _onSpectrum;
    private readonly double _radiansPerRow;
    private readonly Spectrum _query = new(), _match = new(), _queryPolar = new(), _matchPolar = new();
    private readonly FloatImage _source = new(Size, Size), _logPolarX = new(Size, Size), _logPolarY = new(Size, Size);
    private readonly FloatImage _turnedX = new(Size, Size), _turnedY = new(Size, Size);
    private readonly PhaseCorrelator _correlator = new();
    private readonly float[] _magnitudes = Spectrum.NewMagnitudes();

    public PaperRegistrar(PaperRotation rotation)
    {
        _onSpectrum = rotation == PaperRotation.Spectrum;
        _radiansPerRow = (_onSpectrum ? Math.PI : Math.Tau) / Size;
        double nearest = 4, farthest = _onSpectrum ? Size / 2 - 2 : CartesianImage.Centre - 1;
        for (int i = 0; i < Size * Size; i++)
        {
            double radius = nearest * Math.Pow(farthest / nearest, i % Size / (Size - 1.0)),
                angle = i / Size * _radiansPerRow - Math.PI / 2;
            (_logPolarX.Data[i], _logPolarY.Data[i]) = ((float)(radius * Math.Cos(angle)), (float)(radius * Math.Sin(angle)));
        }
    }

    public CoarsePose Register(ReadOnlySpan<byte> matchImage, ReadOnlySpan<byte> queryImage)
    {
        Prepare(queryImage, _query, _queryPolar);
        Prepare(matchImage, _match, _matchPolar);
        double yaw = _correlator.Correlate(_matchPolar, _queryPolar, halfTurn: false, reach: Size / 2 - 1).Y * _radiansPerRow;

        var (sin, cos) = MathF.SinCos((float)yaw);
        for (int i = 0; i < Size * Size; i++)
        {
            int x = (sbyte)(i % Size), y = (sbyte)(i / Size);
            (_turnedX.Data[i], _turnedY.Data[i]) = (cos * x - sin * y, sin * x + cos * y);
        }
        Unpack(matchImage, _source);
        _source.Resample(_match.Image, _turnedX, _turnedY);
        _match.Transform();

        CoarsePose Locate(bool halfTurn) => CoarsePose.Of(
            _correlator.Correlate(_match, _query, halfTurn, reach: CartesianImage.Centre / 2),
            CartesianImage.MetresPerPixel,
            yaw,
            halfTurn);
        return _onSpectrum ? CoarsePose.Stronger(Locate(halfTurn: false), Locate(halfTurn: true)) : Locate(halfTurn: false);
    }

    public void Dispose()
    {
        IDisposable[] parts =
            [_query, _match, _queryPolar, _matchPolar, _source, _logPolarX, _logPolarY, _turnedX, _turnedY, _correlator];
        foreach (IDisposable part in parts) part.Dispose();
    }

    /// <summary>Fades the rim, which would otherwise be the strongest edge in both images and match at no offset.</summary>
    private static void Unpack(ReadOnlySpan<byte> image, FloatImage target)
    {
        const int Centre = CartesianImage.Centre, FadePixels = 16;
        Array.Clear(target.Data);
        for (int y = -Centre; y < Centre; y++)
        {
            for (int x = -Centre; x < Centre; x++)
            {
                float fade = Math.Clamp((Centre - 1 - MathF.Sqrt(x * x + y * y)) / FadePixels, 0, 1);
                target.Data[(y & Spectrum.Mask) * Size + (x & Spectrum.Mask)] =
                    fade * CartesianImage.LevelAt(image, x + Centre, y + Centre);
            }
        }
    }

    private void Prepare(ReadOnlySpan<byte> image, Spectrum cartesian, Spectrum logPolar)
    {
        Unpack(image, cartesian.Image);
        cartesian.Transform(_magnitudes);
        for (int i = 0; i < Size * Size && _onSpectrum; i++)
            _source.Data[i] = i % Size < Size / 2 ? MathF.Sqrt(_magnitudes[Spectrum.MagnitudeIndex(i % Size, i / Size)]) : 0;
        (_onSpectrum ? _source : cartesian.Image).Resample(logPolar.Image, _logPolarX, _logPolarY);
        logPolar.Transform();
    }
}
