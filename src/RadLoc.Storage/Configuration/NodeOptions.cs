using RadLoc.Options;

namespace RadLoc.Storage.Configuration;

/// <summary>How the nodes behave on ROS 2.</summary>
internal sealed record NodeOptions
{
    [Option("use_sim_time", "Take the time from /clock.")]
    public bool UseSimTime { get; init; }
}
