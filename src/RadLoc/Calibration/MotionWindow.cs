using MathNet.Numerics.Interpolation;

namespace RadLoc.Calibration;

/// <summary>The radar at the middle of a sweep.</summary>
/// <param name="Ns">On the odometry's clock, under the offset that was given.</param>
/// <param name="Velocity">In its own frame.</param>
/// <param name="DopplerBeta">The coefficient with which the sweep was matched.</param>
internal readonly record struct RadarInstant(long Ns, Twist2 Velocity, double DopplerBeta);

/// <summary>
/// About a second of the radar's motion, with the odometry around both of its ends, so that any offset can be tried.
/// </summary>
internal sealed class MotionWindow
{
    /// <summary>How far the odometry is kept on either side.</summary>
    public const double ReachSeconds = 0.6;

    private const int Knots = 25;
    private const double KnotSeconds = 2 * ReachSeconds / (Knots - 1);

    private readonly (RadarInstant From, RadarInstant To) _ends;
    private readonly UncertainPose _radar;
    private readonly Pose2[] _first, _last;
    private readonly double _late;

    /// <param name="from">Its start.</param>
    /// <param name="to">Its end.</param>
    /// <param name="radar">The radar's step between them.</param>
    /// <param name="late">The offset around which the odometry is kept.</param>
    /// <param name="samples">Unbroken odometry that covers all of that.</param>
    public MotionWindow(RadarInstant from, RadarInstant to, UncertainPose radar, double late, List<OdometrySample> samples)
    {
        (_ends, _radar, _late) = ((from, to), radar, late);
        double[] times = [.. samples.Select(sample => (sample.StampNs - from.Ns) * 1e-9 - late)];
        double[] xs = new double[times.Length], ys = new double[times.Length], yaws = new double[times.Length];
        for (int i = 1; i < times.Length; i++)
        {
            Pose2 pose = samples[0].Pose.To(samples[i].Pose);
            (xs[i], ys[i], yaws[i]) = (pose.X, pose.Y, yaws[i - 1] + Pose2.Wrap(pose.Yaw - yaws[i - 1]));
        }
        CubicSpline x = CubicSpline.InterpolateNaturalSorted(times, xs), y = CubicSpline.InterpolateNaturalSorted(times, ys),
            yaw = CubicSpline.InterpolateNaturalSorted(times, yaws);
        (_first, _last) = (new Pose2[Knots], new Pose2[Knots]);
        for (int i = 0; i < Knots; i++)
        {
            double first = i * KnotSeconds - ReachSeconds, last = first + Seconds;
            _first[i] = new Pose2(x.Interpolate(first), y.Interpolate(first), yaw.Interpolate(first));
            _last[i] = new Pose2(x.Interpolate(last), y.Interpolate(last), yaw.Interpolate(last));
        }
    }

    public double Seconds => (_ends.To.Ns - _ends.From.Ns) * 1e-9;

    /// <summary>The coefficient with which its first sweep was matched.</summary>
    public double DopplerBeta => _ends.From.DopplerBeta;

    public bool Covers(double late) => Math.Abs(late - _late) < ReachSeconds;

    public Pose2 Odometry(double late) => At(_first, late).To(At(_last, late));

    /// <summary>A Doppler shift that was left in a sweep made the radar seem further along its way.</summary>
    public UncertainPose Radar(double dopplerBeta)
    {
        Pose2 Ahead(RadarInstant end) => (end.Velocity with { Yaw = 0 }).Over(dopplerBeta - end.DopplerBeta);
        return _radar with { Pose = Ahead(_ends.From) * _radar.Pose * Ahead(_ends.To).Inverse() };
    }

    private Pose2 At(Pose2[] knots, double late)
    {
        double at = (late - _late + ReachSeconds) / KnotSeconds;
        int before = Math.Clamp((int)at, 0, Knots - 2);
        return default(Pose2).Plus(knots[before], 1 - (at - before)).Plus(knots[before + 1], at - before);
    }
}
