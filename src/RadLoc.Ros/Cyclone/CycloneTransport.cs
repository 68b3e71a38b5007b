using RadLoc.Ros.Transport;
using Serilog;

namespace RadLoc.Ros.Cyclone;

/// <summary>Speaks ROS 2 on Cyclone DDS directly, so it needs no ROS installation.</summary>
internal sealed class CycloneTransport : ITransport
{
    private readonly Participant _participant;
    private readonly RosGraph _graph;
    private readonly Receiver<CycloneReader> _topics;
    private readonly CycloneServices _services;
    private readonly HeartbeatPrompt _prompt;
    private readonly Discovery _discovery;

    // Cyclone logs from within its own calls, where nothing may be published, so this is the log from before the node's.
    private readonly ILogger _log = Log.Logger;
    private Neighbours _neighbours = Neighbours.None;
    private volatile RemotePublisher[] _publishers = [];

    public CycloneTransport(NodeName node, DdsNetwork network)
    {
        Description = $"Cyclone DDS ({CycloneLibrary.Load()}), domain {network.Domain}"
            + (network.LocalhostOnly || network.SeeksLocalhost ? ", localhost only" : "");
        CycloneLibrary.Logged += OnLog;
        try
        {
            _participant = new Participant(network);
        }
        catch (BadInputException)
        {
            CycloneLibrary.Logged -= OnLog;
            throw;
        }
        _graph = new RosGraph(_participant, node, network.GidBytes);
        _topics = new(new CycloneWaitSet(_participant), "radloc receive");
        _services = new CycloneServices(_participant, _graph);
        _prompt = new HeartbeatPrompt(_participant, _graph);
        _discovery = new Discovery(_participant, Follow);
    }

    public string Description { get; }

    public IPublisher Advertise(string topic, TopicType type, Qos qos)
    {
        CycloneWriter writer = _participant.CreateWriter(DdsNames.TopicOf(topic), type, qos);
        _graph.AddWriter(writer.Handle);
        return writer;
    }

    public void Withdraw(IPublisher publisher)
    {
        int handle = ((CycloneWriter)publisher).Handle;
        _graph.Remove(handle);
        _ = Ddsc.dds_delete(handle);
    }

    public ISubscription Subscribe(string topic, TopicType type, Qos qos, Action<ReadOnlyMemory<byte>> receive)
    {
        string name = DdsNames.TopicOf(topic);
        int handle = _participant.CreateReader(name, type, qos, TypeOps.Of(type));
        var reader = new CycloneReader(handle, name, (_, message) => receive(message), Unsubscribe)
        {
            Reliably = qos is { Reliable: true, TransientLocal: false } ? type : null,
        };
        _topics.Add(reader);
        _graph.AddReader(handle);
        return reader;
    }

    public void Serve(string service, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer) =>
        _services.Add(service, type, answer);

    public IReadOnlyList<RemotePublisher> Publishers() => _publishers;

    public void Dispose()
    {
        CycloneLibrary.Logged -= OnLog;
        _discovery.Dispose();
        _services.Dispose();
        _topics.Dispose();
        _participant.Dispose();
    }

    private void Unsubscribe(CycloneReader reader)
    {
        if (!_topics.Readers.Contains(reader)) return;
        _topics.Remove(reader);
        _graph.Remove(reader.Handle);
    }

    private void Follow(Neighbours neighbours)
    {
        _prompt.Tidy();
        if (ReferenceEquals(neighbours, _neighbours)) return;
        _neighbours = neighbours;
        _prompt.Greet(neighbours, _topics.Readers);
        _services.Follow(neighbours);
        _publishers =
        [
            .. from writer in neighbours.Writers
               let topic = DdsNames.RosTopicOf(writer.Topic)
               where topic is not null
               select new RemotePublisher(topic, DdsNames.RosTypeOf(writer.Type), writer.Reliable, writer.TransientLocal),
        ];
    }

    private void OnLog(string line)
    {
        // Cyclone logs before the constructor has made the receiver. That loopback has no multicast is no news.
        if (_topics?.Readers.Any(reader => reader.CountIfMalformed(line)) == true)
            _log.Warning("Skipped a message that is cut short or not of its topic's type. Cyclone DDS says: {Line}", line);
        else if (!line.Contains("is not multicast-capable", StringComparison.Ordinal))
            _log.Warning("Cyclone DDS: {Line}", line);
    }
}
