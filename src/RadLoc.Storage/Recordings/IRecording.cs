using RadLoc.Odometry;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Sensors;

namespace RadLoc.Storage.Recordings;

/// <summary>A dataset folder or a bag.</summary>
internal interface IRecording : IDisposable
{
    /// <summary>What was recognised, such as "RADIATE folder" or "rosbag2 on MCAP, scans on /radar/polar".</summary>
    string Description { get; }

    /// <summary>Settings that the content implies, such as <c>sensor</c>. The user's own take precedence.</summary>
    IReadOnlyDictionary<string, string> ImpliedSettings { get; }

    /// <summary>Null where only reading it all would tell.</summary>
    int? ScanCount { get; }

    bool HasOdometry { get; }

    /// <summary>One line for each topic of a bag.</summary>
    IEnumerable<string> Topics => [];

    /// <summary>How the last scan's image was read, if it came as one.</summary>
    ScanForm Form => default;

    /// <summary>How many scans could not be read so far. Each was logged.</summary>
    int SkippedScans { get; }

    /// <summary>Streams the content in recorded order. A scan's memory is valid until the next reading is taken.</summary>
    IEnumerable<Reading> Read(Settings settings);

    /// <summary>All of its GNSS fixes.</summary>
    IEnumerable<GnssFix> ReadFixes(Settings settings) => [];
}

internal abstract record Reading;

internal sealed record ScanReading(PolarScan Scan) : Reading;

internal sealed record FixReading(GnssFix Fix) : Reading;

/// <summary>A rate of turn, about an axis that points up.</summary>
internal sealed record GyroReading(GyroSample Sample) : Reading;

/// <summary>A pose in the odometry's own frames. The covariance is that of its x, y and yaw, or zero if unknown.</summary>
internal sealed record OdometryReading(long StampNs, Pose3 Pose, Covariance3 Covariance = default) : Reading
{
    public string FrameId { get; init; } = "odom";

    public string ChildFrameId { get; init; } = "radar";

    /// <summary>Whether its z was measured.</summary>
    public bool HasHeight { get; init; } = true;

    /// <summary>As the detector takes it, with z up.</summary>
    public OdometrySample ToSample(OdometryFrames frames) => new(StampNs, frames.ToZUp(Pose))
    {
        Covariance = frames.ParentZDown ? Covariance.Mirrored() : Covariance,
        Height = !HasHeight ? null : frames.ParentZDown ? -Pose.Z : Pose.Z,
    };
}
