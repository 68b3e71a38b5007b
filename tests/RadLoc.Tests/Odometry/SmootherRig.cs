using RadLoc.Calibration;
using RadLoc.Odometry;

namespace RadLoc.Tests.Odometry;

/// <summary>A smoother that is fed exact steps of a winding path, so that each factor can be tried without scans.</summary>
internal sealed class SmootherRig
{
    public const double Period = 0.25;

    public static readonly Covariance3 Drift = Covariance3.FromSigmas(0.01, 0.0005);

    private const double SampleSeconds = 0.02;

    private readonly Pose2[] _path = new Pose2[4000];
    private Twist2 _velocity;
    private int _sweep = 4;

    public SmootherRig()
    {
        Smoother = new Smoother(Calibrator.Given);
        (Odometry, Gyro) = (new(Period, Calibrator.Working), new(Period, Calibrator.Working));
        for (int i = 1; i < _path.Length; i++)
            _path[i] = _path[i - 1] * VelocityAt((i - 0.5) * SampleSeconds).Over(SampleSeconds);
    }

    public Calibrator Calibrator { get; } = new(new DetectorOptions()) { HasOdometry = true };

    public Smoother Smoother { get; }

    public OdometryModel Odometry { get; }

    public GyroModel Gyro { get; }

    public Pose2 Mount { get; init; }

    /// <summary>Seconds by which the sweeps are later than their stamps.</summary>
    public double Delay { get; init; }

    /// <summary>The radar's true step to the latest sweep.</summary>
    public Pose2 TrueStep => RadarAt(_sweep - 1).To(RadarAt(_sweep));

    public UncertainPose[] Steps { get; private set; } = [];

    public static Twist2 VelocityAt(double seconds) => new(8 + 4 * Math.Sin(seconds / 2), 0, 0.4 * Math.Sin(seconds / 1.3));

    /// <summary>Gives the odometry its whole track, each step changed.</summary>
    public void AddOdometry(Func<Pose2, Pose2>? changeStep = null, Func<Pose2, Pose2>? changePose = null)
    {
        Pose2 pose = default;
        for (int i = 1; i < _path.Length; i++)
        {
            pose *= (changeStep ?? (step => step))(_path[i - 1].To(_path[i]));
            Odometry.Track.Add(new OdometrySample(Ns(i * SampleSeconds), changePose?.Invoke(pose) ?? pose));
        }
        Odometry.Track.Reveal(Odometry.Track.LastNs!.Value, keptSeconds: 1000);
    }

    public void AddGyro(Func<double, double> change)
    {
        for (int i = 0; i < _path.Length; i++)
            Gyro.Track.Add(
                Gyro.Integrate(new GyroSample(Ns(i * SampleSeconds), change(VelocityAt(i * SampleSeconds).Yaw)))!.Value);
        Gyro.Track.Reveal(Gyro.Track.LastNs!.Value, keptSeconds: 1000);
    }

    /// <summary>Drives on, and returns the sum of the errors of these steps, each as last estimated.</summary>
    /// <param name="sweeps">How far.</param>
    /// <param name="change">Of each exact match.</param>
    public Pose2 Drive(int sweeps, Func<ScanMatch, ScanMatch?>? change = null)
    {
        Pose2[] truth = new Pose2[sweeps], errors = new Pose2[sweeps];
        for (int i = 0; i < sweeps; i++)
        {
            _sweep++;
            Twist2 velocity = VelocityAt(_sweep * Period + Delay).At(Mount);
            ScanMatch? match = new(new(TrueStep, Drift), Drift, velocity, DopplerBeta: 0) { IsFirm = true };
            if (change is not null) match = change(match);
            SourceReading[] readings =
            [
                .. from source in new MotionSource[] { Odometry, Gyro }
                   select new SourceReading(source, Ns((_sweep - 1) * Period), Ns(_sweep * Period)) into reading
                   where reading.LookUp()
                   select reading,
            ];
            var faster = new Pose2(velocity.X - _velocity.X, velocity.Y - _velocity.Y, velocity.Yaw - _velocity.Yaw);
            foreach (SourceReading reading in readings)
            {
                // Each source is taken to be about as good as the scans.
                reading.Source.Noise.Learn(
                    steps: 1, new(0.02, 0.02, 0.001), Drift.Times(4), Drift, reading.Source.Extent(TrueStep, Period));
                reading.Assess(TrueStep, faster, before: null, Period);
            }

            Smoother.Add(new Interval(Period, match, readings), match?.Step.Pose ?? default);
            Gaussian estimate = Smoother.Solve(plainIntervals: 1);
            Calibrator.Decide(estimate, hiddenShare: 0, isEstablished: true);
            (Steps, _velocity) = (Smoother.StepsIn(estimate), velocity);
            truth[i] = TrueStep;
            for (int back = 0; back < Math.Min(i + 1, Steps.Length); back++)
                errors[i - back] = Steps[^(back + 1)].Pose.Minus(truth[i - back]);
        }
        return errors.Aggregate((sum, error) => sum.Plus(error));
    }

    private static long Ns(double seconds) => Scene.StartNs + (long)Math.Round(seconds * 1e9);

    private Pose2 RadarAt(int sweep)
    {
        double index = (sweep * Period + Delay) / SampleSeconds;
        return _path[(int)index].Towards(_path[(int)index + 1], index % 1) * Mount;
    }
}
