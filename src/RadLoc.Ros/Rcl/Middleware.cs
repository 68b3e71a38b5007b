using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Rcl;

/// <summary>What differs between ROS 2's middlewares and releases, as their sources show.</summary>
/// <param name="Name">Such as "rmw_fastrtps_cpp".</param>
/// <param name="Release">Such as "jazzy", or empty.</param>
internal sealed record Middleware(string Name, string Release)
{
    /// <summary>What a user of it has to know at the start.</summary>
    public string? Caveat => IsZenoh
        ? "Zenoh needs its router, 'ros2 run rmw_zenoh_cpp rmw_zenohd'. It confirms no delivery, so a node that stops may lose "
            + "its last messages."
        : null;

    private bool IsZenoh => Name.Contains("zenoh", StringComparison.Ordinal);

    /// <summary>Releases are named in the order of the alphabet, and Kilted is the first on Fast DDS 3.</summary>
    private bool ComparesStructure => Name.Contains("fast", StringComparison.Ordinal) && Release is [>= 'k', ..];

    /// <summary>
    /// Whether a publisher must ask to keep all. Zenoh otherwise drops what it cannot send at once, and still keeps no more
    /// than the depth for late subscribers. DDS would keep all without bound.
    /// </summary>
    public bool MustKeepAll(Qos qos) =>
        IsZenoh && qos is { Reliable: true, Lifespan: null } && (qos.KeepAll || qos.TransientLocal);

    /// <summary>Why a topic whose type is not installed will be silent, if it will.</summary>
    public string? WithoutType(string topic, string type) => ComparesStructure
        ? $"{topic} will match no other node: {type} is not installed, and on ROS 2 {Release} Fast DDS compares the fields of "
            + $"types. Source a workspace that has {type.Split('/')[0]}, or set transport:=cyclone."
        : null;
}
