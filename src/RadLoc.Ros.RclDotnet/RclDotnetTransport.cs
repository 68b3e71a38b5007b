using System.Buffers;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.InteropServices;
using RadLoc.Ros.Transport;
using ROS2;
using Serilog;

namespace RadLoc.Ros.RclDotnet;

/// <summary>Speaks ROS 2 through ros2_dotnet, and so on whichever RMW the environment names.</summary>
internal sealed class RclDotnetTransport : ITransport
{
    private static readonly Lazy<string> Rmw = new(Initialize);

    private readonly Node _node;
    private readonly RclGraph _graph;
    private readonly GuardCondition _wake;
    private readonly Thread _spinner;
    private readonly ConcurrentQueue<Task> _changes = [];
    private readonly List<SafeHandle> _endpoints = [];
    private readonly RareLog _log = new(Log.Logger);
    private volatile bool _stopping;

    public RclDotnetTransport(NodeName name)
    {
        Description = $"ros2_dotnet on {Rmw.Value}";
        _node = RCLdotnet.CreateNode(name.Name, name.Namespace);
        _graph = new RclGraph(_node, name);
        _wake = _node.CreateGuardCondition(() => { });
        _spinner = new Thread(Spin) { Name = "radloc receive", IsBackground = true };
        _spinner.Start();
    }

    public string Description { get; }

    public IPublisher Advertise(string topic, TopicType type, Qos qos) =>
        Create<IPublisher>(nameof(AdvertiseAs), [TypeKeys.OfMessage(type.Name)], topic, qos);

    public ISubscription Subscribe(string topic, TopicType type, Qos qos, Action<ReadOnlyMemory<byte>> receive)
    {
        try
        {
            return Create<ISubscription>(nameof(SubscribeAs), [TypeKeys.OfMessage(type.Name)], topic, qos, receive);
        }
        catch (BadInputException error)
        {
            // The type may be one that a publisher chose, and no publisher should be able to end the node.
            _log.Warn(topic, $"Cannot listen to {topic}. {error.Message}");
            return new Deaf();
        }
    }

    public void Serve(string service, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer) => Create<SafeHandle>(
        nameof(ServeAs),
        [TypeKeys.OfService(type.Name), TypeKeys.OfMessage(type.Request.Name), TypeKeys.OfMessage(type.Response.Name)],
        service, answer);

    public IReadOnlyList<RemotePublisher> Publishers() => _graph.Publishers();

    public void Dispose()
    {
        if (_stopping) return;
        _stopping = true;
        _wake.Trigger();
        _spinner.Join();

        // rcldotnet leaves these to finalisers, which do not run at exit, and the node would linger in others' graphs.
        foreach (SafeHandle endpoint in _endpoints) endpoint.Dispose();
        Rcl.HandleOf(_node).Dispose();
    }

    /// <summary>
    /// RCLdotnet.Init would hand over the whole command line, and names that are already remapped would be remapped again.
    /// Only the security enclave is for rcl to read.
    /// </summary>
    private static string Initialize()
    {
        string[] enclave = [.. Environment.GetCommandLineArgs().SkipWhile(word => word is not ("-e" or "--enclave")).Take(2)];
        try
        {
            Rcl.Check(Rcl.native_rcl_init(enclave.Length + 1, ["--ros-args", .. enclave]), "start");
        }
        catch (DllNotFoundException error)
        {
            throw new BadInputException(
                "ros2_dotnet's libraries were not found. Source its workspace, or set transport:=cyclone.", error);
        }
        return RCLdotnet.GetRMWIdentifier();
    }

    private static QosProfile ProfileOf(Qos qos) => (qos.KeepAll ? QosProfile.KeepAll() : QosProfile.KeepLast(qos.Depth))
        .WithReliability(qos.Reliable ? QosReliabilityPolicy.Reliable : QosReliabilityPolicy.BestEffort)
        .WithDurability(qos.TransientLocal ? QosDurabilityPolicy.TransientLocal : QosDurabilityPolicy.Volatile)
        .WithLifespan(qos.Lifespan ?? QosProfile.InfiniteDuration);

    private Outlet<TKey> AdvertiseAs<TKey>(string topic, Qos qos)
    {
        Publisher<CdrMessage<TKey>> publisher = _node.CreatePublisher<CdrMessage<TKey>>(topic, ProfileOf(qos));
        return new Outlet<TKey>(publisher, Own(publisher), _log);
    }

    private Inlet SubscribeAs<TKey>(string topic, Qos qos, Action<ReadOnlyMemory<byte>> receive)
    {
        QosProfile profile = ProfileOf(qos).WithKeepLast(qos.Depth);
        Subscription subscription = _node.CreateSubscription<CdrMessage<TKey>>(topic, message => receive(message.Bytes), profile);
        return new Inlet(this, subscription, Own(subscription));
    }

    private SafeHandle ServeAs<TKey, TRequest, TResponse>(string service, Func<ReadOnlyMemory<byte>, byte[]?> answer) =>
        Own(_node.CreateService<CdrService<TKey, TRequest, TResponse>, CdrMessage<TRequest>, CdrMessage<TResponse>>(
            service,
            (request, response) =>
                response.Bytes = answer(request.Bytes) ?? throw new BadInputException($"Dropped a call of {service}.")));

    private SafeHandle Own(object endpoint)
    {
        _endpoints.Add(Rcl.HandleOf(endpoint));
        return _endpoints[^1];
    }

    private T Create<T>(string method, Type[] keys, params object[] arguments) => BetweenSpins(() => (T)GetType()
        .GetMethod(method, BindingFlags.Instance | BindingFlags.NonPublic)!.MakeGenericMethod(keys)
        .Invoke(this, BindingFlags.DoNotWrapExceptions, null, arguments, null)!);

    /// <summary>rcldotnet's lists of endpoints must not change while it spins.</summary>
    private T BetweenSpins<T>(Func<T> change)
    {
        var task = new Task<T>(change);
        _changes.Enqueue(task);
        _wake.Trigger();
        return task.GetAwaiter().GetResult();
    }

    private void Spin()
    {
        while (!_stopping)
        {
            while (_changes.TryDequeue(out Task? change)) change.RunSynchronously();
            try
            {
                RCLdotnet.SpinOnce(_node, timeout: 1000);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // A malformed message, or a client that left before its reply. rcldotnet has no exception type for either.
                _log.Warn(RareLog.KindOf(error.Message), $"ros2_dotnet: {error.Message}");
            }
        }
    }

    private sealed class Outlet<TKey>(Publisher<CdrMessage<TKey>> publisher, SafeHandle handle, RareLog log) : IPublisher
    {
        public int Subscribers => Rcl.rcl_publisher_get_subscription_count(handle, out nint count) == 0 ? (int)count : 0;

        public bool Publish(ReadOnlySpan<byte> message)
        {
            using IMemoryOwner<byte> copy = MemoryPool<byte>.Shared.Rent(message.Length);
            message.CopyTo(copy.Memory.Span);
            try
            {
                publisher.Publish(new CdrMessage<TKey> { Bytes = copy.Memory[..message.Length] });
                return true;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                log.Warn(RareLog.KindOf(error.Message), $"ros2_dotnet: {error.Message}");
                return false;
            }
        }

        public bool WaitForAcknowledgement(TimeSpan timeout) =>
            Rcl.rcl_publisher_wait_for_all_acked(handle, (long)timeout.TotalNanoseconds) == 0;
    }

    private sealed class Inlet(RclDotnetTransport transport, Subscription subscription, SafeHandle handle) : ISubscription
    {
        public int Publishers =>
            !handle.IsClosed && Rcl.rcl_subscription_get_publisher_count(handle, out nint count) == 0 ? (int)count : 0;

        /// <summary>An RMW does not say which topic a malformed message came on.</summary>
        public long Malformed => 0;

        public void Dispose()
        {
            if (handle.IsClosed) return;
            transport.BetweenSpins(() => transport._node.Subscriptions.Remove(subscription));
            handle.Dispose();
        }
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
