using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;
using Serilog;

namespace RadLoc.Ros.Cyclone;

/// <summary>Speaks ROS 2 on Cyclone DDS directly, so it needs no ROS installation.</summary>
internal sealed class CycloneTransport : ITransport
{
    private readonly Participant _participant;
    private readonly RosGraph _graph;
    private readonly Receiver _topics, _services;
    private readonly RareLog _log = new(Log.Logger);

    public CycloneTransport(NodeName node, DdsNetwork network)
    {
        Description = $"Cyclone DDS ({CycloneLibrary.Load()}), domain {network.Domain}"
            + (network.LocalhostOnly ? ", localhost only" : "");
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
        _topics = new Receiver(_participant, "radloc receive");

        // A reply may have to wait for its client, and scans must not wait with it.
        _services = new Receiver(_participant, "radloc services");
    }

    public string Description { get; }

    public IPublisher Advertise(string topic, TopicType type, Qos qos)
    {
        CycloneWriter writer = _participant.CreateWriter(DdsNames.TopicOf(topic), type, qos);
        _graph.AddWriter(writer.Handle);
        return writer;
    }

    public ISubscription Subscribe(string topic, TopicType type, Qos qos, Action<ReadOnlyMemory<byte>> receive)
    {
        string name = DdsNames.TopicOf(topic);
        int handle = _participant.CreateReader(name, type, qos, type.Layout is null ? TypeOps.Opaque : TypeOps.Of(type.Layout));
        return Listen(_topics, handle, name, (_, message) => receive(message));
    }

    public void Serve(string service, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer)
    {
        // A client counts the service as there once it has matched a reader and a writer with the same id.
        string id = $"serviceid={Guid.NewGuid():N};", name = DdsNames.RequestsOf(service);
        CycloneWriter replies = _participant.CreateWriter(
            DdsNames.RepliesOf(service), new(type.Response.Name, type.Response), Qos.Default, id);
        _graph.AddWriter(replies.Handle);
        int handle = _participant.CreateReader(name, new(type.Request.Name, type.Request), Qos.Default, TypeOps.Opaque, id);
        Listen(_services, handle, name, (reader, request) => Reply(reader.Sender, request, replies, answer));
    }

    public IReadOnlyList<RemotePublisher> Publishers() => _graph.Publishers();

    public void Dispose()
    {
        CycloneLibrary.Logged -= OnLog;
        _services.Dispose();
        _topics.Dispose();
        _participant.Dispose();
    }

    private CycloneReader Listen(
        Receiver receiver, int handle, string ddsTopic, Action<CycloneReader, ReadOnlyMemory<byte>> receive)
    {
        var reader = new CycloneReader(handle, ddsTopic, receive, closing =>
        {
            if (!receiver.Readers.Contains(closing)) return;
            receiver.Remove(closing);
            _graph.RemoveReader(handle);
        });
        receiver.Add(reader);
        _graph.AddReader(handle);
        return reader;
    }

    /// <summary>
    /// rmw_cyclonedds puts 16 bytes that name the call ahead of a request's fields, and wants them back ahead of the reply's.
    /// </summary>
    private void Reply(
        Guid? client, ReadOnlyMemory<byte> request, CycloneWriter replies, Func<ReadOnlyMemory<byte>, byte[]?> answer)
    {
        const int FieldsStart = CdrReader.HeaderBytes + 16;
        if (client is not { } participant) return;
        if (participant.ToByteArray() is not [0x01, 0x10, ..]) // An id starts with its vendor's.
        {
            _log.Warn("client", "A service call came from another DDS than Cyclone, and cannot be answered. "
                + "Make the call with RMW_IMPLEMENTATION=rmw_cyclonedds_cpp.");
            return;
        }
        if (request.Length <= FieldsStart) return;

        byte[] fields = [.. request.Span[..CdrReader.HeaderBytes], .. request.Span[FieldsStart..]];
        if (answer(fields) is not { } response) return;
        SpinWait.SpinUntil(() => replies.Reaches(participant), TimeSpan.FromSeconds(1));
        ReadOnlySpan<byte> call = request.Span[CdrReader.HeaderBytes..FieldsStart];
        replies.Publish([.. response[..CdrReader.HeaderBytes], .. call, .. response[CdrReader.HeaderBytes..]]);
    }

    private void OnLog(string line)
    {
        // Cyclone logs before the constructor has made the receivers. That loopback has no multicast is no news.
        if (_topics?.Readers.Any(reader => reader.CountIfMalformed(line)) == true)
            _log.Warn("malformed", $"Skipped a message that is cut short or not of its topic's type. Cyclone DDS says: {line}");
        else if (!line.Contains("is not multicast-capable", StringComparison.Ordinal))
            _log.Warn(RareLog.KindOf(line), $"Cyclone DDS: {line}");
    }
}
