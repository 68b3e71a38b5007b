namespace RadLoc.Odometry;

/// <summary>Samples that follow on from each other, and so seem to come from one publisher.</summary>
/// <param name="first">The first sample.</param>
/// <param name="from">The stream that it broke off from, whose rate and velocity are the first guess.</param>
internal sealed class OdometryStream(OdometrySample first, OdometryStream? from = null)
{
    /// <summary>Faster than any vehicle that carries such a radar, and slower than a walk in millimetres.</summary>
    public const double ImpossibleSpeed = 150;

    private const double VelocitySeconds = 0.2, MostNoiseMetres = 1.5, MetresPerRadian = 3;

    private readonly bool _guessesVelocity = from is { _knowsVelocity: true } or { _guessesVelocity: true };
    private OdometrySample _velocityFrom = first;
    private Twist2 _velocity = from?._velocity ?? default;
    private double _noiseMetres = from?._noiseMetres ?? 0;
    private bool _knowsVelocity;

    public OdometrySample First { get; } = first;

    public OdometrySample Last { get; private set; } = first;

    /// <summary>The usual seconds between samples, or 0 before the second.</summary>
    public double Period { get; private set; } = from?.Period ?? 0;

    /// <summary>After more seconds than this, too much would fit the stream for a fit to prove anything.</summary>
    public double Reach => Math.Max(Period + 0.75, 2.5 * Period);

    public static double Seconds(OdometrySample from, OdometrySample to) => (double)((Int128)to.StampNs - from.StampNs) * 1e-9;

    public static double Metres(OdometrySample from, OdometrySample to) => from.Pose.To(to.Pose).Length;

    public static bool IsImpossible(OdometrySample from, OdometrySample to) =>
        Metres(from, to) > 1 + ImpossibleSpeed * Math.Abs(Seconds(from, to));

    public bool HasGapBefore(OdometrySample sample) => Period > 0 && Seconds(Last, sample) > 1.6 * Period + 0.02;

    /// <summary>
    /// Metres from where the stream leads, its heading counted too. Null if the sample is not later, or if hard braking
    /// cannot explain it.
    /// </summary>
    public double? Miss(OdometrySample sample)
    {
        double seconds = Seconds(Last, sample);
        if (seconds <= 0 || IsImpossible(Last, sample)) return null;
        Pose2 error = Error(sample);
        double turn = Math.Abs(error.Yaw);
        bool fits = _knowsVelocity ? error.Length <= Tolerance(seconds) && turn <= 0.2 + 2 * seconds
            : !_guessesVelocity || Distance(sample) <= 2 * Tolerance(seconds);
        return fits ? (_knowsVelocity ? error.Length : Distance(sample)) + MetresPerRadian * turn : null;
    }

    /// <summary>Metres from where the stream leads, or from where it was if that is less.</summary>
    public double Distance(OdometrySample sample) => Math.Min(Error(sample).Length, Metres(Last, sample));

    /// <summary>Whether a sample fits as well as the very next one would have to.</summary>
    public bool FitsClosely(OdometrySample sample) => _knowsVelocity && Miss(sample) <= Tolerance(Period);

    public void Add(OdometrySample sample)
    {
        double step = Seconds(Last, sample);
        if (_knowsVelocity) _noiseMetres += 0.1 * (Error(sample).Length - _noiseMetres);
        Period = Period == 0 ? step : 0.8 * Period + 0.2 * Math.Min(step, 3 * Period);
        if (Seconds(_velocityFrom, sample) is >= VelocitySeconds and double seconds)
            (_velocity, _velocityFrom, _knowsVelocity) = (Twist2.Of(_velocityFrom.Pose.To(sample.Pose), seconds), sample, true);
        Last = sample;
    }

    private Pose2 Error(OdometrySample sample) => (Last.Pose * _velocity.Over(Seconds(Last, sample))).To(sample.Pose);

    /// <summary>Noise, 30 ms of jitter in the stamps, a fifth of the speed, and 8 m/s².</summary>
    private double Tolerance(double seconds) => 0.3 + Math.Min(4 * _noiseMetres, MostNoiseMetres)
        + _velocity.Speed * (0.03 + 0.2 * seconds) + 4 * seconds * seconds;
}
