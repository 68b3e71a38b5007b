using static RadLoc.Calibration.Variables;

namespace RadLoc.Calibration;

/// <summary>
/// Decides which of the smoother's estimates are used. A value that was given is. Any other stays at zero until the motion
/// tells it from zero, so that an estimate's noise never spoils a vehicle that needed none.
/// </summary>
internal sealed class Calibrator
{
    /// <summary>The sigmas by which the motion must differ from a value that was given, to contradict it.</summary>
    public const double ContradictingSigmas = 4;

    /// <summary>The squared sigmas from which a value that was not given is told from zero.</summary>
    private const double Significant = 6;

    /// <summary>Seconds of Doppler coefficient that a scene can feign if the whole turn is hidden.</summary>
    private const double HiddenDopplerSigma = 0.04;

    private readonly DetectorOptions _options;
    private readonly bool[] _differs = new bool[RadarCalibration.Count];

    public Calibrator(DetectorOptions options)
    {
        _options = options;
        (Given[MountX], Given[MountY], Given[MountYaw]) = options.Mount;
        Given[Doppler] = options.DopplerBeta;
        var prior = new Gaussian(Count);
        prior.Clear(Count);
        for (int i = 0; i < Count; i++) (prior[i], prior[i, i]) = (Given[i], Priors[i].Sigma * Priors[i].Sigma);
        Decide(prior, hiddenShare: 0, isEstablished: false);
    }

    /// <summary>The settings, or zero. The delay counts from the time offset that was given.</summary>
    public double[] Given { get; } = new double[Count];

    /// <summary>What the motion alone says, whatever was given.</summary>
    public Gaussian Free { get; } = new(Count);

    /// <summary>What the sources are compared by: as <see cref="Used"/>, but without a given value that is wrong.</summary>
    public double[] Working { get; } = new double[Count];

    /// <summary>What places and loops go by. Its covariance is that of its error. It is replaced whenever it changes.</summary>
    public RadarCalibration Used { get; private set; } = null!;

    public RadarCalibration Estimate => Calibration(i => Free[i], (i, j) => Free[i, j]);

    /// <summary>If there is none, the mount and the offset only name the frame and the clock of the results.</summary>
    public bool HasOdometry { get; set; }

    /// <summary>Whether the radar and the odometry have moved together far enough to say roughly which way it faces.</summary>
    public bool IsAligned => Free.Sigma(MountYaw) < Priors[MountYaw].Sigma / 3;

    public static Pose2 MountIn(ReadOnlySpan<double> values) => new(values[MountX], values[MountY], Pose2.Wrap(values[MountYaw]));

    /// <summary>Takes the smoother's estimate, and changes it to what follows from the values that are used.</summary>
    /// <param name="estimate">A covariance, with the shared variables first.</param>
    /// <param name="hiddenShare">Of the radar's turn.</param>
    /// <param name="isEstablished">Until the odometry is, the lever arm and the offset may be fitted to a fault of it.</param>
    public void Decide(Gaussian estimate, double hiddenShare, bool isEstablished)
    {
        for (int i = 0; i < Count; i++)
            estimate[i, i] += Math.Pow(Priors[i].Systematic + (i == Doppler ? HiddenDopplerSigma * hiddenShare : 0), 2);
        Free.CopyFrom(estimate, Count);

        // What was given counts as exact. What is merely not told from zero stays in the covariance.
        const int Size = RadarCalibration.Count;
        Span<double> mean = stackalloc double[Size], covariance = stackalloc double[Size * Size];
        for (int i = 0; i < Size; i++)
            if (IsGiven(i)) Pin(estimate, i);
        for (int i = 0; i < covariance.Length; i++)
            (mean[i % Size], covariance[i]) = (estimate[i % Size], estimate[i / Size, i % Size]);
        for (int i = 0; i < Size; i++)
            if (!IsGiven(i)) Pin(estimate, i);

        // The scans' heading drifts too. So an error of turning is not corrected below one sigma, and nearly in full from two.
        for (int i = TurnScale; i < GyroBias; i++)
            estimate.Observe(i, 0, Math.Max(0, Math.Pow(estimate[i], 4) / estimate[i, i] - estimate[i, i]));
        for (int i = 0; i < Count; i++) Working[i] = estimate[i];
        Use(mean.ToArray(), covariance.ToArray(), isEstablished);
    }

    private bool IsGiven(int variable) => variable switch
    {
        Doppler => _options.GivesDopplerBeta,
        Delay => _options.GivesTimeOffset || !HasOdometry,
        _ => _options.GivesMount || !HasOdometry,
    };

    /// <summary>The lever arm's two coordinates are told from their given values together.</summary>
    private void Pin(Gaussian estimate, int variable)
    {
        double Surprise(int i) => Math.Pow(Free[i] - Given[i], 2) / Free[i, i];
        double surprise = variable is MountX or MountY ? Surprise(MountX) + Surprise(MountY) : Surprise(variable);

        // Once a value differs, it goes on differing until the estimate is back within one sigma of it.
        double needed = IsGiven(variable) ? ContradictingSigmas * ContradictingSigmas : Significant;
        _differs[variable] = surprise > (_differs[variable] ? 1 : needed);
        if (!_differs[variable]) estimate.Observe(variable, Given[variable], 0);
    }

    private void Use(double[] mean, double[] covariance, bool isEstablished)
    {
        double Value(int i) => IsGiven(i) || (!isEstablished && i is MountX or MountY or Delay) ? Given[i] : Working[i];
        RadarCalibration next = Calibration(Value, (i, j) =>
            covariance[i * RadarCalibration.Count + j] + (Value(i) - mean[i]) * (Value(j) - mean[j]));

        // Each change has stored places corrected again, so one that is small beside its own sigma can wait.
        const double Small = 0.2;
        if (Used is null || Enumerable.Range(0, RadarCalibration.Count).Any(
            i => Math.Abs(next.OffFrom(Used, i)) + Math.Abs(next.Sigma(i) - Used.Sigma(i)) > Small * next.Sigma(i)))
            Used = next;
    }

    private RadarCalibration Calibration(Func<int, double> value, Func<int, int, double> covariance)
    {
        const int Size = RadarCalibration.Count;
        var mount = new Pose2(value(MountX), value(MountY), Pose2.Wrap(value(MountYaw)));
        return new RadarCalibration(mount, _options.TimeOffset + value(Delay), value(Doppler))
        {
            Covariance = [.. Enumerable.Range(0, Size * Size).Select(i => covariance(i / Size, i % Size))],
        };
    }
}
