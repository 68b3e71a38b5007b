namespace RadLoc;

/// <summary>One pose from the vehicle's odometry.</summary>
/// <param name="StampNs">Nanoseconds, on the scans' clock.</param>
/// <param name="Pose">The odometry's child frame in its fixed frame, with z up.</param>
public readonly record struct OdometrySample(long StampNs, Pose2 Pose)
{
    /// <summary>The covariance of <see cref="Pose"/> as it has grown since the odometry started, or zero if unknown.</summary>
    public Covariance3 Covariance { get; init; }

    /// <summary>Metres up in the fixed frame, or null if unknown. It keeps the decks of a car park apart.</summary>
    public double? Height { get; init; }

    /// <summary>Whether the odometry was lost before it, so that the step from the last sample says nothing.</summary>
    internal bool FollowsLoss { get; init; }
}
