using RadLoc.Options;

namespace RadLoc.Storage.Configuration;

/// <summary>How the nodes behave on ROS 2.</summary>
internal sealed record NodeOptions
{
    [Option("transport", "How to reach ROS 2: Cyclone DDS directly, or any RMW through an installed ros2_dotnet.")]
    public TransportKind Transport { get; init; }

    [Option("use_sim_time", "Take the time from /clock.")]
    public bool UseSimTime { get; init; }

    [Option("scan_qos",
        "The reliability asked of the scans' publisher. 'best_effort' hears any publisher, but loses large scans.")]
    public Reliability ScanQos { get; init; }

    [Option("odometry_qos", "The reliability asked of the odometry's publisher. 'best_effort' hears any publisher.")]
    public Reliability OdometryQos { get; init; }

    [Option("queue_megabytes",
        "How much of scans may wait for the worker. Beyond it, the oldest is dropped.", Unit = "MiB", Min = 1, Max = 65536)]
    public int QueueMegabytes { get; init; } = 64;

    [Option("odometry_tf", "Also publish the built-in odometry on /tf.")]
    public bool OdometryTf { get; init; }
}

internal enum TransportKind
{
    Cyclone,
    Ros2Dotnet,
}

internal enum Reliability
{
    Reliable,
    BestEffort,
}
