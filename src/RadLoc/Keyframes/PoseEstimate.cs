namespace RadLoc;

/// <summary>Where the vehicle was in a map during one scan.</summary>
/// <param name="StampNs">The middle of the sweep, on the odometry's clock.</param>
/// <param name="Pose">The odometry's child frame in the map's frame.</param>
/// <param name="Covariance">
/// Relative to the map nearby, with what is unknown of the mount and the time offset. It leaves out how far the map as a whole
/// is from the world.
/// </param>
public readonly record struct PoseEstimate(long StampNs, Pose2 Pose, Covariance3 Covariance);

/// <summary>Whether a scan has a pose in the map, or else why not.</summary>
internal enum LocalizationState
{
    Lost,

    /// <summary>The scan does not fit where the odometry puts it. The next one may.</summary>
    NoFit,

    /// <summary>The radar is found, but not where it sits on the vehicle.</summary>
    UnknownMount,
    Localized,
}
