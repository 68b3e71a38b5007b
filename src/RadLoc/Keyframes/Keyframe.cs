namespace RadLoc;

/// <summary>Names a keyframe across sessions and robots.</summary>
/// <param name="Session">The stretch of unbroken odometry that it belongs to.</param>
/// <param name="Index">From 0 in each session.</param>
/// <param name="StampNs">
/// The odometry's own stamp nearest to the middle of the sweep, or that middle if the odometry is internal.
/// </param>
public readonly record struct KeyframeId(Guid Session, uint Index, long StampNs);

/// <summary>A node of the pose graph, with the odometry edge that leads to it.</summary>
public sealed record Keyframe
{
    /// <summary>Its name and instant.</summary>
    public required KeyframeId Id { get; init; }

    /// <summary>The stamp of its scan, as given.</summary>
    public required long ScanStampNs { get; init; }

    /// <summary>The odometry's child frame in the odometry's fixed frame.</summary>
    public required Pose2 Pose { get; init; }

    /// <summary>Metres up in that frame, or null if the odometry gives none.</summary>
    public double? Height { get; init; }

    /// <summary>Its pose in the frame of the keyframe before it. Zero for the first of a session.</summary>
    public required Pose2 FromPrevious { get; init; }

    /// <summary>The covariance of <see cref="FromPrevious"/>. Zero for the first of a session.</summary>
    public required Covariance3 FromPreviousCovariance { get; init; }
}

internal enum SessionCause
{
    Start,
    Requested,
    TimeJumpedBack,
    OdometryReset,

    /// <summary>External odometry began to arrive after the built-in one had taken over.</summary>
    OdometryAppeared,
}
