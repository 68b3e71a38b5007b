namespace RadLoc.Evaluation.Simulation;

/// <summary>Renders scans with buffers of its own, so each thread needs one.</summary>
internal sealed class ScanRenderer
{
    private readonly SimulatedRadar _radar;
    private readonly Beams _sweep;
    private readonly EchoTracer _tracer;
    private readonly Receiver _receiver;
    private readonly bool[] _downChirps;
    private readonly float[] _azimuths;

    public ScanRenderer(SimulatedRadar radar, Weather weather)
    {
        (_radar, _sweep, _receiver) = (radar, new Beams(radar), new Receiver(radar, weather));
        _tracer = new EchoTracer(_sweep, radar, weather);
        _azimuths = radar.FirstAzimuth == 0
            ? []
            : [.. Enumerable.Range(0, radar.Spokes).Select(spoke => (float)radar.AzimuthOf(spoke))];
        _downChirps = radar.AlternatesChirp ? [.. Enumerable.Range(0, radar.Spokes).Select(spoke => spoke % 2 == 1)] : [];
    }

    /// <summary>
    /// Renders into <paramref name="image"/>. The vehicle's pose is given by the seconds since the middle of the sweep.
    /// </summary>
    public PolarScan Render(IEnumerable<Shape> shapes, Func<double, Pose2> vehicleAt, long stampNs, Dice dice, byte[] image)
    {
        _sweep.Follow(vehicleAt);
        _receiver.Receive(_tracer.Trace(shapes, Dice.Of(dice.NextKey(), 0)), dice, image);
        return new PolarScan(stampNs, image, _radar.Spokes, _radar.Bins, _radar.MetresPerBin)
        {
            RangeOffset = _radar.RangeOffset,
            Azimuths = _azimuths,
            DownChirps = _downChirps,
        };
    }
}
