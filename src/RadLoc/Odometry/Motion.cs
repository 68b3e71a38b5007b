using RadLoc.Calibration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>A sweep with its motion, if it has one, and what was found amiss while that was sought.</summary>
internal sealed record SweepWithMotion(Sweep Sweep, Motion? Motion, List<Warning> Warnings)
{
    public bool HasBadStamp { get; init; }

    /// <summary>What finding its motion has cost.</summary>
    public TimeSpan Estimating { get; init; }
}

/// <summary>What is known of the vehicle's motion at one sweep.</summary>
/// <param name="MiddleNs">The middle of the sweep, on the odometry's clock.</param>
/// <param name="Step">To there from the middle of the last sweep that had a motion.</param>
/// <param name="RadarVelocity">In the radar's own frame.</param>
/// <param name="Calibration">That gave all of this.</param>
internal sealed record Motion(long MiddleNs, UncertainPose Step, Twist2 RadarVelocity, RadarCalibration Calibration)
{
    /// <summary>A smaller step may be noise.</summary>
    public const double LeastMetres = 0.05, LeastRadians = 0.0125;

    /// <summary>The squared Mahalanobis distance beyond which two motions differ. It is wide, as none has normal tails.</summary>
    public const double Gate = 30;

    /// <summary>The covariance of a step that says nothing.</summary>
    public static readonly Covariance3 Unknown = Covariance3.FromSigmas(30, 3);

    /// <summary>Set if nothing relates this sweep to the ones before, so that the step means nothing.</summary>
    public SessionCause? Break { get; init; }

    /// <summary>In the odometry's fixed frame. While the odometry is silent, the steps carry it on.</summary>
    public Pose2 Pose { get; init; }

    public double? Height { get; init; }

    /// <summary>The odometry's sample during this sweep, and how long after the middle that is.</summary>
    public (OdometrySample Value, double SecondsAfter)? Sample { get; init; }

    /// <summary>
    /// Keyframes sit at the odometry's own stamps while it runs, so a sweep between two of its samples is none.
    /// </summary>
    public bool MayBeKeyframe { get; init; }

    /// <summary>Whether there has been no other odometry so far.</summary>
    public bool IsBuiltIn { get; init; }

    public RadarOdometry? ByRadar { get; init; }

    /// <summary>Of the vehicle.</summary>
    public Twist2 Velocity => RadarVelocity.At(Calibration.Mount.Inverse());

    /// <summary>How far a step moves what is near the vehicle, in metres. Errors grow with it.</summary>
    public static double Extent(Pose2 step) => step.Length + 10 * Math.Abs(step.Yaw);
}

/// <summary>How fast a vehicle changes its speed and its rate of turn.</summary>
internal static class MotionPrior
{
    /// <summary>One sigma, in metres and in radians a second squared.</summary>
    private static readonly Covariance3 Acceleration = Covariance3.FromSigmas(2.5, 1.5);

    /// <summary>Of a step that takes so long, about the one that the velocity so many seconds earlier would give.</summary>
    public static Covariance3 Noise(double seconds, double secondsSince) =>
        Acceleration.Times(Math.Pow(seconds * secondsSince, 2));

    /// <summary>Whether a vehicle could make a step, measured with this noise, after this velocity or after any.</summary>
    public static bool Allows(Twist2? before, Pose2 step, double seconds, Covariance3 noise = default) =>
        step.Length < OdometryStream.ImpossibleSpeed * seconds
        && !(before is { } velocity
            && Noise(seconds, seconds).Plus(noise).SquaredDistance(velocity.Over(seconds), step) > Motion.Gate);
}
