using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Transport;

/// <summary>
/// One node's connection to ROS 2. It moves serialised messages, encapsulation bytes included. Names are fully
/// qualified, such as "/radloc/loops". Every member may be called from any thread.
/// </summary>
internal interface ITransport : IDisposable
{
    /// <summary>For the log, such as "Cyclone DDS (libddsc.so.0), domain 0".</summary>
    string Description { get; }

    IPublisher Advertise(string topic, TopicType type, Qos qos);

    /// <summary>Takes one of its publishers off the network, with the messages that it keeps.</summary>
    void Withdraw(IPublisher publisher);

    /// <summary>
    /// Calls <paramref name="receive"/> on the receiving thread, which all subscriptions share. It must return at once
    /// and not throw, and the bytes are valid only until it does.
    /// </summary>
    ISubscription Subscribe(string topic, TopicType type, Qos qos, Action<ReadOnlyMemory<byte>> receive);

    /// <summary>
    /// Answers requests, on a thread of the transport's. One for which <paramref name="answer"/> gives null is dropped.
    /// </summary>
    void Serve(string service, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer);

    /// <summary>The publishers of other nodes, matched or not. Cheap enough to call ten times a second.</summary>
    IReadOnlyList<RemotePublisher> Publishers();
}

internal interface IPublisher
{
    /// <summary>How many subscribers are matched now.</summary>
    int Subscribers { get; }

    /// <summary>False if the history is <see cref="Qos.KeepAll"/> and stayed full for a moment. Nothing was sent then.</summary>
    bool Publish(ReadOnlySpan<byte> message);

    /// <summary>Whether every reliable subscriber confirmed every message within the time.</summary>
    bool WaitForAcknowledgement(TimeSpan timeout);
}

internal interface ISubscription : IDisposable
{
    /// <summary>How many publishers are matched now.</summary>
    int Publishers { get; }

    /// <summary>How many messages the transport itself found malformed, and so did not pass on.</summary>
    long Malformed { get; }
}

/// <param name="Name">Such as "sensor_msgs/msg/Image".</param>
/// <param name="Layout">Null for a type that is known only by the name that a publisher gave.</param>
internal sealed record TopicType(string Name, MessageType? Layout = null)
{
    public static TopicType Of<T>() => new(MessageType.Of<T>().Name, MessageType.Of<T>());
}

internal sealed record ServiceType(MessageType Request, MessageType Response)
{
    /// <summary>Such as "rcl_interfaces/srv/GetParameters".</summary>
    public string Name => Request.Name[..^"_Request".Length];
}

/// <param name="Depth">How many messages are kept.</param>
/// <param name="Reliable">A reliable subscriber gets nothing from a publisher that is not.</param>
/// <param name="TransientLocal">Whether a late subscriber gets what is kept.</param>
/// <param name="KeepAll">Whether a publisher whose history is full waits, where it would otherwise lose its oldest
/// message.</param>
internal sealed record Qos(int Depth = 10, bool Reliable = true, bool TransientLocal = false, bool KeepAll = false)
{
    public static Qos Default { get; } = new();

    /// <summary>How long a message is worth delivering. Null is for ever.</summary>
    public TimeSpan? Lifespan { get; init; }

    public static Qos Latched(int depth) => new(depth, TransientLocal: true);
}

internal sealed record RemotePublisher(string Topic, string Type, bool Reliable, bool TransientLocal);

/// <param name="Namespace">"/" or such as "/robot1".</param>
/// <param name="Name">Such as "radloc".</param>
internal sealed record NodeName(string Namespace, string Name)
{
    public string FullName => $"{Namespace.TrimEnd('/')}/{Name}";
}
