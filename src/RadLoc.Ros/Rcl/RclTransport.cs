using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;
using Serilog;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

/// <summary>Speaks ROS 2 through the sourced ROS's own client library, and so on whichever middleware that uses.</summary>
internal sealed class RclTransport : ITransport
{
    private readonly RclNode _node;
    private readonly Middleware _middleware;
    private readonly RclGraph _graph;
    private readonly Receiver<IRclReader> _topics, _services;
    private readonly List<RclPublisher> _publishers = [];
    private int _disposals;

    /// <param name="node">The transport owns it.</param>
    /// <param name="middleware">The one that is loaded.</param>
    public RclTransport(RclNode node, Middleware middleware)
    {
        (_node, _middleware, _graph) = (node, middleware, new RclGraph(node));
        Check(rcl_context_get_domain_id(node.Context, out nint domain), "tell its domain");
        Description = $"{middleware.Name} through {node.Maker}, domain {domain}";
        _topics = new(new RclWaitSet(node), "radloc receive");

        // A reply may have to wait for the worker or for its client, and scans must not wait with it.
        _services = new(new RclWaitSet(node), "radloc services");
        ReceiveBuffers.Enlarge();
    }

    public string Description { get; }

    public static EntityOptions With(Qos qos, EntityOptions options)
    {
        (options.Qos.History, options.Qos.Depth) = (Profile.KeepLast, qos.Depth);
        options.Qos.Reliability = qos.Reliable ? Profile.Reliable : Profile.BestEffort;
        options.Qos.Durability = qos.TransientLocal ? Profile.TransientLocal : Profile.Volatile;
        if (qos.Lifespan is { } lifespan)
        {
            (options.Qos.LifespanSeconds, options.Qos.LifespanNanoseconds) =
                Math.DivRem(lifespan.Ticks * TimeSpan.NanosecondsPerTick, 1_000_000_000);
        }
        return options;
    }

    public IPublisher Advertise(string topic, TopicType type, Qos qos)
    {
        var publisher = new RclPublisher(_node, SupportOf(topic, type), topic, qos, _middleware.MustKeepAll(qos));
        lock (_publishers) _publishers.Add(publisher);
        return publisher;
    }

    public void Withdraw(IPublisher publisher)
    {
        lock (_publishers) _publishers.Remove((RclPublisher)publisher);
        ((RclPublisher)publisher).Dispose();
    }

    public ISubscription Subscribe(string topic, TopicType type, Qos qos, Action<ReadOnlyMemory<byte>> receive)
    {
        try
        {
            var subscription = new RclSubscription(_node, _topics, SupportOf(topic, type), topic, qos, receive);
            _topics.Add(subscription);
            return subscription;
        }
        catch (BadInputException error)
        {
            // The topic and its type may be ones that a publisher chose, and no publisher should be able to end the node.
            Log.Warning("Cannot listen to {Topic}. {Reason}", topic, error.Message);
            return new Deaf();
        }
    }

    public void Serve(string service, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer)
    {
        try
        {
            _services.Add(new RclService(_node, service, type, answer));
        }
        catch (BadInputException error)
        {
            Log.Warning("{Service} is not offered. {Reason}", service, error.Message);
        }
    }

    public IReadOnlyList<RemotePublisher> Publishers() => _graph.Publishers();

    public void Dispose()
    {
        if (Interlocked.Increment(ref _disposals) > 1) return;
        _services.Dispose();
        _topics.Dispose();
        lock (_publishers) _publishers.ForEach(publisher => publisher.Dispose());
        _node.Dispose();
    }

    private nint SupportOf(string topic, TopicType type)
    {
        if (InstalledType.SupportOf(type.Name, "message") is not 0 and var installed) return installed;
        if (!InstalledType.IsName(type.Name)) throw new BadInputException($"'{type.Name}' cannot name a ROS type.");
        Log.Debug("{Type} is not installed, so it goes by its name alone.", type.Name);
        if (_middleware.WithoutType(topic, type.Name) is { } silence) Log.Warning("{Silence}", silence);
        byte[]? hash = type.Layout is { } layout
            ? [1, .. Convert.FromHexString(TypeHash.Of(layout).Split('_')[1])]
            : _graph.HashOf(type.Name);
        return StandInType.For(type.Name, hash);
    }

    private sealed class Deaf : ISubscription
    {
        public int Publishers => 0;

        public long Malformed => 0;

        public void Dispose()
        {
        }
    }
}
