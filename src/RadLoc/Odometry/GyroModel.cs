using static RadLoc.Calibration.Variables;

namespace RadLoc.Odometry;

/// <summary>
/// A gyro: a rate of turn with a bias and an error of scale. Its track holds the heading that the rates sum to.
/// </summary>
internal sealed class GyroModel(double sweepPeriod, double[] working)
    : MotionSource("gyro", sweepPeriod, working, new SourceNoise(Covariance3.FromSigmas(0.01, 0.01), leastShare: 0.02))
{
    private readonly double _longestGap = 2 * sweepPeriod;
    private (GyroSample Sample, double Yaw)? _last;

    public override int[] OwnVariables { get; } = [GyroScale, GyroBias, GyroDelay];

    /// <summary>Null for a sample that is out of order. Unlike a pose, a rate says nothing of a gap before it.</summary>
    public OdometrySample? Integrate(GyroSample sample)
    {
        var (last, yaw) = _last ?? (sample, 0);
        double seconds = ((double)sample.StampNs - last.StampNs) * 1e-9;
        if (_last is not null && seconds <= 0 && sample.StampNs >= last.StampNs - SampleTrack.RewindNs) return null;
        bool isBroken = seconds <= 0 || seconds > _longestGap;
        _last = (sample, yaw = isBroken ? 0 : Pose2.Wrap(yaw + seconds * (last.YawRate + sample.YawRate) / 2));
        return new OdometrySample(sample.StampNs, new Pose2(0, 0, yaw)) { FollowsLoss = isBroken };
    }

    public override double DelayIn(ReadOnlySpan<double> shared) => shared[Delay] + shared[GyroDelay];

    public override Pose2 RadarStep(Pose2 own, double seconds, ReadOnlySpan<double> shared, Pose2 known) =>
        known with { Yaw = (1 + shared[GyroScale]) * own.Yaw + shared[GyroBias] * seconds };

    public override bool Shows(int variable, Pose2 own, ScanMatch? match) => variable != GyroScale || BothTurn(own, match);

    public override double Extent(Pose2 step, double seconds) => seconds;
}
