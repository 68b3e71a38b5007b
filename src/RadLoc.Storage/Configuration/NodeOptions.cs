using RadLoc.Options;

namespace RadLoc.Storage.Configuration;

/// <summary>How the nodes behave on ROS 2.</summary>
internal sealed record NodeOptions
{
    public const string UsualBaseFrame = "base_link";

    [Option("transport",
        "How to reach ROS 2. 'auto' uses the sourced ROS 2's own middleware, and Cyclone DDS directly if there is none.")]
    public TransportKind Transport { get; init; }

    [Option("autostart", "Configure and activate at once. False leaves that to a lifecycle manager.")]
    public bool Autostart { get; init; } = true;

    [Option("use_sim_time", "Take the time from /clock.", IsLive = true)]
    public bool UseSimTime { get; init; }

    [Option("scan_qos", "The reliability asked of the scans' publisher. 'auto' asks for what it offers.", IsLive = true)]
    public Reliability ScanQos { get; init; }

    [Option("odometry_qos", "The same for the odometry.", IsLive = true)]
    public Reliability OdometryQos { get; init; }

    [Option("queue_megabytes",
        "How much of scans may wait for the worker. Beyond it, the oldest is dropped.",
        Unit = "MiB", Min = 1, Max = 65536, IsLive = true)]
    public int QueueMegabytes { get; init; } = 64;

    [Option("odom_frame", "The odometry's fixed frame on tf.")]
    public string OdomFrame { get; init; } = "odom";

    [Option("base_frame", "The vehicle's frame on tf.")]
    public string BaseFrame { get; init; } = UsualBaseFrame;

    [Option("publish_tf", "Whether anything is put on tf.")]
    public bool PublishTf { get; init; } = true;

    [Option("transform_tolerance", "How far ahead the map's transform is stamped.", Unit = "s", Min = 0, Max = 10, IsLive = true)]
    public double TransformTolerance { get; init; } = 0.1;

    [Option("odometry_tf", "Put the odometry in use on tf, unless another is there.", IsLive = true)]
    public bool OdometryTf { get; init; }

    [Option("fleet", "Share one map with every other such node in the domain.")]
    public bool Fleet { get; init; }

    [Option("fleet_bandwidth", "The most that the node sends to its fleet.",
        Unit = "bytes/s", Min = 2000, Max = 100_000_000, IsLive = true)]
    public int FleetBandwidth { get; init; } = 100_000;
}

internal enum TransportKind
{
    Auto,
    Rcl,
    Cyclone,
    Ros2Dotnet,
}

internal enum Reliability
{
    Auto,
    Reliable,
    BestEffort,
}
