using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes;
using RadLoc.Ros.Playing;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>A private DDS network on loopback, with a listener that collects what the node /radloc publishes.</summary>
internal sealed class Bench : IDisposable
{
    private readonly Stack<IDisposable> _started = [];

    public Bench(DdsNetwork? network = null)
    {
        Network = network ?? DdsNetwork.Private();
        Listener = Open("listener");
        Keyframes = Collect<KeyframeMessage>("/radloc/keyframes", Qos.Latched(10_000));
        LoopMessages = Collect<LoopConstraintMessage>("/radloc/loops", Qos.Latched(10_000));
        Rosout = Collect<LogMessage>("/rosout", Qos.Latched(1000));
        Listener.Subscribe<DiagnosticArray>("/diagnostics", Qos.Default, message =>
        {
            foreach (DiagnosticStatus status in message.Status) Statuses[status.Name] = status;
            if (message.Status.Length > 1) Diagnostics = message;
        });
        Keep(new Running(Listener.Run));
    }

    public DdsNetwork Network { get; }

    public RosNode Listener { get; }

    public ConcurrentQueue<KeyframeMessage> Keyframes { get; }

    public ConcurrentQueue<LoopConstraintMessage> LoopMessages { get; }

    public ConcurrentQueue<LogMessage> Rosout { get; }

    /// <summary>The last of each name, from any node.</summary>
    public ConcurrentDictionary<string, DiagnosticStatus> Statuses { get; } = [];

    /// <summary>The last of the loop-closure node.</summary>
    public DiagnosticArray? Diagnostics { get; private set; }

    public IReadOnlyList<LoopConstraint> Loops => [.. LoopMessages.Select(message => message.ToLoop(default))];

    public string Log => string.Join('\n', Rosout.Select(line => line.Msg));

    public DiagnosticStatus? Status(string part) =>
        Diagnostics?.Status.SingleOrDefault(status => status.Name == $"radloc: {part}");

    /// <summary>A number from the last diagnostics, or -1 before the first.</summary>
    public double Value(string part, string key) =>
        double.Parse(Status(part)?.Values.Single(value => value.Key == key).Value ?? "-1", CultureInfo.InvariantCulture);

    public ConcurrentQueue<T> Collect<T>(string topic, Qos qos)
    {
        ConcurrentQueue<T> messages = [];
        Listener.SubscribeTo(
            topic, TopicType.Of<T>(), qos, bytes => messages.Enqueue(Ros.Cdr.Serialization.Decode<T>(bytes.ToArray())));
        return messages;
    }

    /// <summary>A node that does nothing by itself. It leaves with the bench.</summary>
    public RosNode Open(string name, string rosArguments = "") => Keep(OpenUnowned(name, rosArguments));

    public RosNode OpenUnowned(string name, string rosArguments = "") =>
        RosNode.Open(RosArguments.Parse(name, rosArguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)), Network);

    /// <summary>Runs the loop-closure node in this process, until the result or the bench is disposed of.</summary>
    public Running StartNode(string rosArguments = "-p sensor:=radiate") => Keep(new Running(stop =>
    {
        using RosNode node = OpenUnowned(LoopClosureNode.DefaultName, rosArguments);
        Lifecycle.Run(node, () => new LoopClosureNode(node), stop);
    }));

    /// <summary>Runs a <c>radloc</c> command as a process on this network.</summary>
    public Child Start(params string[] arguments) => Start(Radloc.StartInfo(arguments));

    public Child Start(ProcessStartInfo start)
    {
        start.Environment["ROS_DOMAIN_ID"] = $"{Network.Domain}";
        start.Environment["CYCLONEDDS_URI"] = Network.Tag == "" ? "" : $"<Discovery><Tag>{Network.Tag}</Tag></Discovery>";
        return Keep(new Child(start));
    }

    /// <summary>Publishes from a player of its own, which then leaves.</summary>
    public void Play(
        IEnumerable<Reading> readings, bool hasOdometry = true, double rate = 50, string rosArguments = "",
        Action<long>? sending = null)
    {
        using RosNode node = OpenUnowned("player", rosArguments);
        using var limit = new CancellationTokenSource(TimeSpan.FromHours(3));
        var player = new Player(node, new Settings(), hasOdometry) { Sending = sending };
        Eventually.True(() => player.HasSubscribers, () => Log);
        player.WaitForSubscriber(limit.Token);
        player.Play(readings, rate, limit.Token);
    }

    /// <summary>A publisher of the listener's that has found its subscriber, and has been found.</summary>
    public Publisher<T> Connect<T>(string topic, Qos? qos = null) where T : notnull
    {
        Publisher<T> publisher = Listener.Advertise<T>(topic, qos ?? new Qos(1000, KeepAll: true));
        Eventually.True(() => publisher.Subscribers > 0, () => Log);
        return publisher;
    }

    public void Send<T>(string topic, T message) where T : notnull
    {
        Publisher<T> publisher = Connect<T>(topic);
        publisher.Publish(message);
        Assert.That(publisher.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));
    }

    public void WaitFor(string part, string key, double value) =>
        Eventually.True(() => Value(part, key) == value, () => $"{key} is {Value(part, key)}, not {value}.\n{Log}");

    public void WaitForLog(string text) =>
        Eventually.True(() => Log.Contains(text, StringComparison.Ordinal), () => $"'{text}' is not in:\n{Log}");

    public void Dispose()
    {
        while (_started.TryPop(out IDisposable? last)) last.Dispose();
    }

    private T Keep<T>(T item) where T : IDisposable
    {
        lock (_started) _started.Push(item);
        return item;
    }

    /// <summary>Work on a thread of its own. Disposing of it stops the work, and throws what the work threw.</summary>
    internal sealed class Running : IDisposable
    {
        private readonly CancellationTokenSource _stop = new();
        private Task? _work;

        public Running(Action<CancellationToken> run) =>
            _work = Task.Factory.StartNew(() => run(_stop.Token), TaskCreationOptions.LongRunning);

        public void Dispose()
        {
            if (Interlocked.Exchange(ref _work, null) is not { } work) return;
            _stop.Cancel();
            Assert.That(work.Wait(TimeSpan.FromMinutes(2)), "A node did not stop.");
            _stop.Dispose();
        }
    }
}
