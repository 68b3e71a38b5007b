using System.Numerics;
using System.Numerics.Tensors;

namespace RadLoc.Evaluation.Simulation;

/// <summary>Turns echoes into grey levels: beam width, range response, Doppler shift, saturation, speckle and noise.</summary>
internal sealed class Receiver
{
    // A 1.8 degree beam, and a range response 0.45 m wide, both at half power, as measured on Navtech scans.
    private const float BeamSigma = 0.0133f, RangeSigma = 0.19f, Sigmas = 5;
    private const int Phases = 16, NoiseLength = 1 << 16;
    private const float SpeckleDepth = 0.25f, PhaseNoise = 1.5e-5f, Saturation = 6e5f, Harmonic = 1e-3f;
    private static readonly int Lanes = Vector<float>.Count;

    private readonly SimulatedRadar _radar;
    private readonly int _beamReach, _rangeReach, _width, _paddedBins;
    private readonly float[] _beam, _responses, _noise, _floor, _radome, _row;
    private readonly int[] _spokeStarts;
    private readonly byte[] _grey;
    private Echo[] _bySpoke = [];

    public Receiver(SimulatedRadar radar, Weather weather)
    {
        _radar = radar;
        float beamSigma = Math.Max(BeamSigma * radar.Spokes / MathF.Tau, 0.5f);
        float rangeSigma = Math.Max(RangeSigma / (float)radar.MetresPerBin, 0.6f);
        (_beamReach, _rangeReach) = ((int)(Sigmas * beamSigma + 0.5f), (int)(Sigmas * rangeSigma + 1));
        (_width, _paddedBins) = (RoundUp(2 * _rangeReach + 1, Lanes), RoundUp(radar.Bins, 4 * Lanes));

        _beam = Table((_beamReach + 1) * Phases * 4, i => Bell((i + 0.5f) / (Phases * 4) / beamSigma));
        _responses = Table(Phases * _width, i => Bell((i % _width - _rangeReach - (i / _width + 0.5f) / Phases) / rangeSigma));
        _noise = CorrelatedNoise(NoiseLength + _paddedBins, rangeSigma);
        _floor = Table(_paddedBins, bin => FloorAt((float)((bin + 0.5) * radar.MetresPerBin), weather));
        _radome = Table(radar.Spokes, spoke =>
            Decibels.ToPower(-weather.BlockedDb * Bell(MathF.IEEERemainder((float)spoke / radar.Spokes - 0.04f, 1) / 0.07f)));
        _row = new float[_paddedBins + 2 * _width];
        _grey = new byte[_paddedBins];
        _spokeStarts = new int[radar.Spokes + 1];
    }

    public void Receive(ReadOnlySpan<Echo> echoes, Dice dice, Span<byte> image)
    {
        SortBySpoke(echoes);
        for (int spoke = 0; spoke < _radar.Spokes; spoke++)
        {
            float total = Gather(spoke);

            // The transmitter's phase noise spreads a share of every echo over the whole spoke: the streak of a strong one.
            Digitise(total * PhaseNoise, ref dice);
            _grey.AsSpan(0, _radar.Bins).CopyTo(image[(spoke * _radar.Bins)..]);
        }
    }

    private void SortBySpoke(ReadOnlySpan<Echo> echoes)
    {
        if (_bySpoke.Length < echoes.Length) _bySpoke = new Echo[2 * echoes.Length];
        Array.Clear(_spokeStarts);
        foreach (Echo echo in echoes) _spokeStarts[Nearest(echo) + 1]++;
        for (int i = 1; i < _spokeStarts.Length; i++) _spokeStarts[i] += _spokeStarts[i - 1];
        Span<int> next = stackalloc int[_radar.Spokes];
        _spokeStarts.AsSpan(0, _radar.Spokes).CopyTo(next);
        foreach (Echo echo in echoes) _bySpoke[next[Nearest(echo)]++] = echo;

        int Nearest(Echo echo) => Math.Clamp((int)(echo.Spoke + 0.5f), 0, _radar.Spokes - 1);
    }

    /// <summary>Sums the echoes in a spoke's beam into the row, and returns their total power.</summary>
    private float Gather(int spoke)
    {
        Array.Clear(_row);
        float beta = (float)(_radar.AlternatesChirp && spoke % 2 == 1 ? -_radar.DopplerBeta : _radar.DopplerBeta), total = 0;
        int from = _spokeStarts[Math.Max(spoke - _beamReach, 0)],
            to = _spokeStarts[Math.Min(spoke + _beamReach + 1, _radar.Spokes)];
        foreach (Echo echo in _bySpoke.AsSpan(from..to))
        {
            int offBeam = (int)(Math.Abs(echo.Spoke - spoke) * (Phases * 4));
            if (offBeam >= _beam.Length) continue;
            float power = echo.Power * _beam[offBeam] * _radome[spoke], range = echo.Range - beta * echo.ClosingSpeed;
            if (power < 0.1f) continue;
            total += power;
            Add(range, power);

            // A clipped signal has harmonics, which show at multiples of its range.
            for (int n = 2; power > Saturation && n <= 4; n++) Add(n * range, (power - Saturation) * Harmonic / (n * n));
        }
        return total;
    }

    private void Add(float range, float power)
    {
        float bin = (range - (float)_radar.RangeOffset) / (float)_radar.MetresPerBin - 0.5f;
        if (bin < 0 || bin >= _radar.Bins) return;
        ReadOnlySpan<float> response = _responses.AsSpan((int)((bin - (int)bin) * Phases) * _width, _width);
        Span<float> row = _row.AsSpan((int)bin, _width);
        for (int i = 0; i < row.Length; i += Lanes)
            (new Vector<float>(row[i..]) + power * new Vector<float>(response[i..])).CopyTo(row[i..]);
    }

    /// <summary>Adds complex noise to the row's amplitudes and takes the logarithm.</summary>
    private void Digitise(float streak, ref Dice dice)
    {
        int inPhase = dice.Below(NoiseLength), quadrature = dice.Below(NoiseLength), speckle = dice.Below(NoiseLength);
        var offset = new Vector<float>((float)_radar.NoiseGrey + 0.5f);
        for (int bin = 0; bin < _paddedBins; bin += 4 * Lanes)
        {
            Vector<ushort> low = Vector.Narrow(Grey(bin), Grey(bin + Lanes));
            Vector<ushort> high = Vector.Narrow(Grey(bin + 2 * Lanes), Grey(bin + 3 * Lanes));
            Vector.Narrow(low, high).CopyTo(_grey, bin);
        }

        Vector<uint> Grey(int bin)
        {
            Vector<float> sigma = Vector.SquareRoot((new Vector<float>(_floor, bin) + new Vector<float>(streak)) * 0.5f);
            Vector<float> signal = Vector.SquareRoot(new Vector<float>(_row, bin + _rangeReach));
            signal += SpeckleDepth * signal * new Vector<float>(_noise, speckle + bin);
            Vector<float> i = signal + sigma * new Vector<float>(_noise, inPhase + bin);
            Vector<float> q = sigma * new Vector<float>(_noise, quadrature + bin);

            // A float's bits, read as an integer, are its binary logarithm to within a quarter of a grey level.
            Vector<float> log2 =
                Vector.ConvertToSingle(Vector.AsVectorInt32(i * i + q * q)) * (1f / (1 << 23)) - new Vector<float>(126.957f);
            Vector<float> grey = Vector.ClampNative(log2 * 6.0206f + offset, Vector<float>.Zero, new Vector<float>(255));
            return Vector.AsVectorUInt32(Vector.ConvertToInt32Native(grey));
        }
    }

    /// <summary>Noise, leakage from the transmitter, the ring where the beam meets the road, and rain or snow.</summary>
    private static float FloorAt(float range, Weather weather) =>
        1 + 300 * MathF.Exp(-range / 0.6f) + 0.8f * Bell((range - 22) / 7)
        + Decibels.ToPower(weather.ClutterDb) * 200 / (100 + range * range);

    private static float[] CorrelatedNoise(int length, float sigmaBins)
    {
        int reach = (int)(3 * sigmaBins + 1);
        float[] kernel = Table(2 * reach + 1, i => Bell((i - reach) / sigmaBins));
        TensorPrimitives.Divide(kernel, TensorPrimitives.Norm(kernel), kernel);
        float[] white = Table(length + kernel.Length, i => Dice.Of(0, i).Normal());
        return Table(length, i => TensorPrimitives.Dot(kernel, white.AsSpan(i, kernel.Length)));
    }

    private static float Bell(float sigmas) => MathF.Exp(-0.5f * sigmas * sigmas);

    private static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    private static float[] Table(int length, Func<int, float> value) => [.. Enumerable.Range(0, length).Select(value)];
}
