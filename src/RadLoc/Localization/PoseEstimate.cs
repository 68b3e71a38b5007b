namespace RadLoc;

/// <summary>Where the vehicle was in a map during one scan.</summary>
/// <param name="StampNs">The middle of the sweep, on the odometry's clock.</param>
/// <param name="Pose">The odometry's child frame in the map's frame.</param>
/// <param name="Covariance">Relative to the map nearby. It leaves out how far the map as a whole is from the world.</param>
public readonly record struct PoseEstimate(long StampNs, Pose2 Pose, Covariance3 Covariance);
