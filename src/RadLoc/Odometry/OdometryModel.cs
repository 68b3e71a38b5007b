using RadLoc.Calibration;
using static RadLoc.Calibration.Variables;

namespace RadLoc.Odometry;

/// <summary>
/// The vehicle's odometry: a pose in another frame than the radar's, with steady errors of scale and of turning.
/// </summary>
internal sealed class OdometryModel(double sweepPeriod, double[] working)
    : MotionSource("odometry", sweepPeriod, working, new SourceNoise(Covariance3.FromSigmas(0.05, 0.01), leastShare: 0.5))
{
    /// <summary>Steps whose lengths differ by a larger factor are not the same motion, and calibrate nothing.</summary>
    private const double MostScale = 2;

    public override int[] OwnVariables { get; } =
        [MountX, MountY, MountYaw, Delay, Scale, TurnScale, TurnPerSecond, TurnPerMetre];

    public override double DelayIn(ReadOnlySpan<double> shared) => shared[Delay];

    public override Pose2 RadarStep(Pose2 own, double seconds, ReadOnlySpan<double> shared, Pose2 known)
    {
        Pose2 mount = Calibrator.MountIn(shared);
        double scale = 1 + shared[Scale];
        if (Track.LacksHeading)
        {
            Pose2 way = known.Length > Motion.LeastMetres ? known : mount.To(new Pose2(1, 0, 0) * mount);
            return default(Pose2).Plus(way, scale * own.Length / way.Length) with { Yaw = known.Yaw };
        }

        // Odometry that knows when it stands has no bias then.
        double turn = Motion.Extent(own) < Motion.LeastMetres / 1000 ? 0
            : shared[TurnScale] * own.Yaw + shared[TurnPerSecond] * seconds + shared[TurnPerMetre] * own.Length;
        return mount.To(new Pose2(0, 0, turn / 2) * new Pose2(scale * own.X, scale * own.Y, own.Yaw + turn / 2) * mount);
    }

    /// <summary>Which way the radar faces, going by one step of each. The smoother needs a start that is near.</summary>
    public double? YawOfMount(TrackSpan span, ScanMatch? match) =>
        span.FromNs is { } fromNs && Track.Between(fromNs + DelayNs, span.ToNs + DelayNs) is { } own
            && Shows(MountYaw, own, match)
            ? Math.Atan2(own.Y, own.X) - Math.Atan2(match!.Step.Pose.Y, match.Step.Pose.X)
            : null;

    public override bool Shows(int variable, Pose2 own, ScanMatch? match) => variable switch
    {
        MountX or MountY => match is { IsFirm: true } && BothTurn(own, match),
        MountYaw when Track.LacksHeading => false,
        MountYaw or Scale => match is { IsFirm: true } && own.Length >= Motion.LeastMetres
            && match.Step.Pose.Length / own.Length is > 1 / MostScale and < MostScale,
        TurnScale => BothTurn(own, match),
        _ => true,
    };

    public override double Extent(Pose2 step, double seconds) => Motion.Extent(step) + Motion.LeastMetres * seconds;

    public override Covariance3 StatedNoise(long fromNs, long toNs)
    {
        if (Track.Nearest(fromNs)?.Sample is not { } from || Track.Nearest(toNs)?.Sample is not { } to) return default;

        // A covariance that never changes is meant for each step. One that grows has the steps so far in it.
        Covariance3 stated = to.Covariance == from.Covariance ? to.Covariance
            : to.Covariance.Plus(from.Covariance.Carried(from.Pose, from.Pose.To(to.Pose)).Times(-1)).Rotated(-from.Pose.Yaw);
        return stated.IsPositiveDefinite ? stated.Rotated(-Working[MountYaw]) : default;
    }
}
