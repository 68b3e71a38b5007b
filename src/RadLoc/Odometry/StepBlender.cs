using RadLoc.Calibration;

namespace RadLoc.Odometry;

/// <summary>
/// Blends the radar's steps with the odometry's. Most of the radar's error belongs to one sweep's pose and is taken back by
/// the next step. So a Kalman filter first smooths how far the two have parted, and only that is shared out by their drifts.
/// </summary>
internal sealed class StepBlender
{
    // Shares of the variance of a radar step: what stays in all later poses, and what only this sweep's has.
    private const double Lasting = 0.15, Passing = 0.35;

    // How far the two have parted beyond the smoothed figure, and the covariance of that figure.
    private Pose2 _pending;
    private Covariance3 _doubt;

    public void Clear() => (_pending, _doubt) = (default, default);

    /// <param name="odometry">Its step.</param>
    /// <param name="radar">The radar's.</param>
    /// <param name="jolt">What a sudden change of the motion adds to the error of this sweep's pose.</param>
    /// <param name="calibration">What the calibration adds to the error of the radar's step.</param>
    public UncertainPose Blend(UncertainPose odometry, UncertainPose radar, Covariance3 jolt, Covariance3 calibration)
    {
        Covariance3 own = Uncoupled(odometry.Covariance);
        Covariance3 drift = own.Plus(Uncoupled(radar.Covariance.Times(Lasting * Moving(radar.Pose)).Plus(calibration)));
        Covariance3 passing = Uncoupled(radar.Covariance.Times(Passing).Plus(jolt)), doubt = _doubt.Plus(drift);
        Pose2 parted = _pending.Plus(radar.Pose.Minus(odometry.Pose));
        Pose2 smoothed = doubt.Times(doubt.Plus(passing).Inverse().Times(parted));
        _pending = (new Pose2(0, 0, -odometry.Pose.Yaw) * parted.Minus(smoothed)) with { Yaw = parted.Yaw - smoothed.Yaw };
        _doubt = Joint(doubt, passing).Rotated(-odometry.Pose.Yaw);
        return new UncertainPose(
            odometry.Pose.Plus(own.Times(drift.Inverse().Times(smoothed))),
            Joint(odometry.Covariance, radar.Covariance.Plus(calibration)));
    }

    /// <summary>From 0 to 1. A radar that stands keeps its references, and so does not drift.</summary>
    public static double Moving(Pose2 step) => Math.Clamp(OdometryModel.Extent(step, 0), 0.001, 1);

    /// <summary>The heading is blended by itself. An error in it spoils all that follows, so no shift may pull on it.</summary>
    private static Covariance3 Uncoupled(Covariance3 covariance) => covariance with { XYaw = 0, YYaw = 0 };

    private static Covariance3 Joint(Covariance3 a, Covariance3 b) => a.Inverse().Plus(b.Inverse()).Inverse();
}
