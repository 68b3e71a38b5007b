using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Health;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace RadLoc.Ros.Hosting;

/// <summary>
/// What every node of ours has: names, parameters, a log, a clock, timers and one worker. Subscriptions' handlers all run on
/// the worker, one at a time and in order of arrival, so they need no locks among themselves.
/// </summary>
internal sealed class RosNode : IDisposable
{
    /// <summary>How often to look at who publishes what.</summary>
    public static readonly TimeSpan GraphPeriod = TimeSpan.FromMilliseconds(100);

    private const long DefaultQueueBytes = 8 << 20;
    private static readonly TimeSpan DeliveryTime = TimeSpan.FromSeconds(3);

    private readonly WorkQueue _queue = new();
    private readonly Ticker _ticker;
    private readonly Logger _log;
    private readonly List<Subscription> _subscriptions = [];
    private readonly List<IPublisher> _publishers = [];
    private readonly RosArguments _arguments;
    private readonly NodeParameters _parameters;
    private readonly RosClock _clock;
    private readonly Triggers _triggers;
    private readonly ConcurrentStack<Action> _releases = [];
    private ExceptionDispatchInfo? _failure;

    /// <summary>The node owns the transport.</summary>
    public RosNode(RosArguments arguments, ITransport transport)
    {
        (_arguments, Transport, _parameters) = (arguments, transport, new NodeParameters(this, arguments.Settings));
        _ticker = new Ticker(Fail);

        LoggerConfiguration output = new LoggerConfiguration().MinimumLevel.Is(arguments.LogLevel);
        if (arguments.LogToConsole && Serilog.Log.Logger is ILogEventSink console) output.WriteTo.Sink(new Borrowed(console));
        if (arguments.LogToRosout) output.WriteTo.Sink(new RosoutSink(this));
        _log = Warnings.Before(output.CreateLogger(), arguments.LogLevel);

        _clock = new RosClock(this);
        _clock.FollowSettings();
        _parameters.WereSet += _clock.FollowSettings;
        Every(RosClock.CheckPeriod, () => _clock.Check(HasInput()));

        _triggers = new Triggers(this);
        _parameters.Announce();
        ParameterServices.Serve(this, _parameters);
    }

    public static long WallClockNs => (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;

    /// <summary>Its settings include what has been set since the start.</summary>
    public RosArguments Arguments => _arguments with { Settings = _parameters.User };

    public ITransport Transport { get; }

    public NodeName Name => _arguments.Names.Node;

    /// <summary>What <c>ros2 param</c> shows. A node replaces it when a driver's message implies more.</summary>
    public Settings Settings
    {
        get => _parameters.Current;
        set => _parameters.Replace(value);
    }

    /// <summary>Goes to the process's log and to /rosout.</summary>
    public ILogger Log => _log;

    /// <summary>Every warning that went to <see cref="Log"/>, for /diagnostics.</summary>
    public WarningLog Warnings { get; } = new();

    /// <summary>The last /clock under <c>use_sim_time</c>, and otherwise the wall clock.</summary>
    public long NowNs => _clock.NowNs;

    /// <summary>While it is not, timers rest, and messages are dropped unless they are latched.</summary>
    public bool IsActive
    {
        get => !_ticker.IsPaused;
        set => _ticker.IsPaused = !value;
    }

    /// <summary>Joins this network on Cyclone, whatever the environment says.</summary>
    public static RosNode Open(RosArguments arguments, DdsNetwork network) =>
        new(arguments, new CycloneTransport(arguments.Names.Node, network));

    /// <summary>Logs a health check's warning, if there is one, and shows it on /diagnostics.</summary>
    public void Report(Warning? warning) => Warnings.Report(warning, _log);

    /// <summary>Says how a lasting fault stands now: what it is, or null while there is none.</summary>
    public void Report(string cause, string? fault) => Report(new Warning(cause, fault ?? "") { Stands = true });

    public string Resolve(string name) => _arguments.Names.Resolve(name);

    public Publisher<T> Advertise<T>(string name, Qos qos) where T : notnull =>
        new(Resolve(name), AdvertiseOn(Resolve(name), TopicType.Of<T>(), qos));

    /// <summary>A publisher of serialised messages, on a topic whose name is already resolved.</summary>
    public IPublisher AdvertiseOn(string topic, TopicType type, Qos qos)
    {
        IPublisher publisher = Transport.Advertise(topic, type, qos);
        lock (_publishers) _publishers.Add(publisher);
        _releases.Push(() =>
        {
            lock (_publishers) _publishers.Remove(publisher);
            Transport.Withdraw(publisher);
        });
        return publisher;
    }

    /// <summary>
    /// Byte arrays in the message are valid until the handler returns. Beyond <paramref name="queueBytes"/>, the oldest is
    /// dropped.
    /// </summary>
    public Subscription Subscribe<T>(string name, Qos qos, Action<T> handle, long queueBytes = DefaultQueueBytes) =>
        SubscribeTo(Resolve(name), TopicType.Of<T>(), qos, message => handle(Serialization.Decode<T>(message)), queueBytes);

    /// <summary>Subscribes to small messages that come often, with the reliability that a parameter asks for.</summary>
    public Subscription SubscribeToSensor<T>(string name, Func<Reliability> asked, Action<T> handle)
    {
        bool IsReliable() => AsksReliably(Resolve(name), asked());
        Subscription subscription = Subscribe(name, new Qos(10_000, IsReliable()), handle);
        Every(GraphPeriod, () => subscription.Adjust(IsReliable()));
        return subscription;
    }

    /// <summary>A reliable subscriber loses nothing, but cannot hear a best-effort publisher.</summary>
    public bool AsksReliably(string topic, Reliability asked) => asked == Reliability.Auto
        ? Transport.Publishers().All(publisher => publisher.Reliable || publisher.Topic != topic)
        : asked == Reliability.Reliable;

    /// <summary>Subscribes to serialised messages, on a topic whose name is already resolved.</summary>
    public Subscription SubscribeTo(
        string topic, TopicType type, Qos qos, Action<ReadOnlyMemory<byte>> handle, long queueBytes = DefaultQueueBytes)
    {
        var subscription = new Subscription(Transport, _queue, _log, topic, type, qos, queueBytes, message =>
        {
            if (IsActive || qos.TransientLocal) handle(message);
        });
        lock (_subscriptions)
        {
            _subscriptions.RemoveAll(other => other.HasEnded);
            _subscriptions.Add(subscription);
        }
        return subscription;
    }

    /// <summary>The answer is made on a thread of the transport's, not on the worker.</summary>
    public void Serve<TRequest, TResponse>(string name, Func<TRequest, TResponse> answer) where TResponse : notnull =>
        Transport.Serve(Resolve(name), new ServiceType(MessageType.Of<TRequest>(), MessageType.Of<TResponse>()), request =>
        {
            const int MostBytes = 64 << 10;
            try
            {
                if (request.Length > MostBytes)
                    throw new BadInputException($"It has {request.Length} bytes, and the limit is {MostBytes}.");
                return Serialization.Encode(answer(Serialization.Decode<TRequest>(request)));
            }
            catch (BadInputException error)
            {
                Log.Warning("Skipped a call of {Service}. {Reason}", Resolve(name), error.Message);
                return null;
            }
        });

    /// <summary>Offers a std_srvs/Trigger service. The worker does the work, which returns what it did in a sentence.</summary>
    public void ServeTrigger(string name, Func<string> work) => _releases.Push(_triggers.Add(name, work));

    /// <inheritdoc cref="Triggers.Ask"/>
    public T? AskWorker<T>(Func<T> work) where T : class => _triggers.Ask(work);

    /// <summary>The same, and also for a std_msgs/Empty on the topic of that name.</summary>
    public void ServeCommand(string name, Func<string> work)
    {
        ServeTrigger(name, work);
        Subscribe<EmptyMessage>(name, Qos.Default, _ => Log.Information("{Done}", work()));
    }

    /// <summary>
    /// Has the worker run <paramref name="follow"/> after a client has set parameters. It also runs once at the start, since the
    /// services answer while the node is still being built.
    /// </summary>
    public void OnParametersSet(Action follow)
    {
        Action onWorker = OnWorker(follow);
        _parameters.WereSet += onWorker;
        _releases.Push(() => _parameters.WereSet -= onWorker);
        onWorker();
    }

    /// <summary>
    /// Returns a call, for any thread, that has the worker run <paramref name="work"/>. Calls made while one waits are
    /// merged.
    /// </summary>
    public Action OnWorker(Action work)
    {
        WorkQueue.Lane lane = _queue.AddLane(budgetBytes: 0, _ => work());
        _releases.Push(lane.Discard);
        return () =>
        {
            if (lane.Counts.Waiting == 0) lane.Add(default);
        };
    }

    /// <summary>
    /// Runs <paramref name="action"/> on the timer thread while the node runs. Wrap it in <see cref="OnWorker"/> to share the
    /// worker's state.
    /// </summary>
    public void Every(TimeSpan period, Action action) => _releases.Push(_ticker.Add(period, action));

    /// <summary>Ends <see cref="Run"/> with an error from another thread.</summary>
    public void Fail(Exception error)
    {
        _failure = ExceptionDispatchInfo.Capture(error);
        _queue.Close();
    }

    /// <summary>Exempts the publishers, timers and services so far from <see cref="Release"/>.</summary>
    public void KeepForGood() => _releases.Clear();

    /// <summary>
    /// Ends all other publishers, timers, services and subscriptions, and forgets what messages implied. For the worker, while
    /// the node is not active.
    /// </summary>
    public void Release()
    {
        lock (_subscriptions) _subscriptions.ForEach(subscription => subscription.Discard());
        AwaitDelivery();
        while (_releases.TryPop(out Action? release)) release();
        Warnings.EndAll();
        Settings = Arguments.Settings.Resolve();
    }

    /// <summary>Makes this thread the worker. When told to stop, it handles everything that has arrived, and returns.</summary>
    public void Run(CancellationToken stop)
    {
        _ticker.Start();
        try
        {
            using (stop.Register(StopListening)) _queue.Run();
        }
        finally
        {
            _triggers.Close();
            _ticker.Stop();
        }
        _failure?.Throw();
    }

    /// <summary>Gives subscribers a few seconds to confirm the last messages, and leaves the network.</summary>
    public void Dispose()
    {
        _triggers.Close();
        AwaitDelivery();
        Transport.Dispose();
        _log.Dispose();
    }

    private void AwaitDelivery()
    {
        var waited = Stopwatch.StartNew();
        foreach (IPublisher publisher in _publishers)
            publisher.WaitForAcknowledgement(TimeSpan.FromTicks(Math.Max(0, (DeliveryTime - waited.Elapsed).Ticks)));
    }

    private void StopListening()
    {
        // Timers may subscribe, so they end first.
        _ticker.Stop();
        lock (_subscriptions) _subscriptions.ForEach(subscription => subscription.Dispose());
        _queue.Close();
    }

    private bool HasInput()
    {
        lock (_subscriptions) return _subscriptions.Any(topic => !topic.Qos.TransientLocal && topic.Counts.Received > 0);
    }

    /// <summary>Keeps the node's logger from disposing of the process's.</summary>
    private sealed class Borrowed(ILogEventSink sink) : ILogEventSink
    {
        public void Emit(LogEvent logEvent) => sink.Emit(logEvent);
    }
}
