namespace RadLoc;

/// <summary>The odometry's pose at the middle of a sweep, and the last keyframe up to then.</summary>
internal readonly record struct ScanPose(long StampNs, Pose2 Pose, Twist2 Velocity, Keyframe Anchor, bool FromBuiltInOdometry)
{
    /// <summary>The vehicle's motion since the anchor. Unlike the odometry's two poses, it holds across a fault.</summary>
    public Pose2 FromAnchor { get; init; } = Anchor.Pose.To(Pose);

    /// <summary>By the estimated motion alone. Each session starts where its odometry does.</summary>
    public Pose2 Reckoned { get; init; } = Pose;

    /// <summary>The one that gave its stamp.</summary>
    public double TimeOffset { get; init; }
}

/// <summary>The vehicle's motion by scan matching alone, at the middle of a sweep.</summary>
/// <param name="StampNs">That instant, on the odometry's clock.</param>
/// <param name="Step">From the last scan that had one. After a loss it is a guess, and its covariance says so.</param>
/// <param name="Velocity">The mean over that step, in the vehicle's frame.</param>
/// <param name="VelocityCovariance">Along the vehicle's axes.</param>
internal readonly record struct RadarOdometry(long StampNs, UncertainPose Step, Twist2 Velocity, Covariance3 VelocityCovariance);
