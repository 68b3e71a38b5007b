using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;
using Serilog;

namespace RadLoc.Ros.Cyclone;

/// <summary>
/// A node's services, each on the network only while it can do no harm there. Another vendor's client takes only replies
/// that name the call in a way that Cyclone cannot send, so it would find the service, call it and wait for ever.
/// </summary>
internal sealed class CycloneServices(Participant participant, RosGraph graph) : IDisposable
{
    // A reply may have to wait for the worker or for its client, and scans must not wait with it.
    private readonly Receiver<CycloneReader> _receiver = new(new CycloneWaitSet(participant), "radloc services");
    private readonly List<Service> _services = [];
    private volatile Neighbours _neighbours = Neighbours.None;

    /// <summary>Where all run on Cyclone, anyone may see a service. Elsewhere, a client on Cyclone has to ask for it.</summary>
    public static bool IsOffered(string service, Neighbours neighbours) =>
        neighbours is { HasCycloneNodes: true, HasOtherVendors: false }
        || ClientsOf(service, neighbours).Any(one => one.IsCyclone);

    public void Add(string name, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer) => _receiver.Post(() =>
    {
        _services.Add(new Service(name, type, answer));
        Review();
    });

    public void Follow(Neighbours neighbours)
    {
        _neighbours = neighbours;
        _receiver.Post(Review);
    }

    public void Dispose() => _receiver.Dispose();

    private static IEnumerable<RemoteWriter> ClientsOf(string service, Neighbours neighbours)
    {
        string requests = DdsNames.RequestsOf(service);
        return neighbours.Writers.Where(writer => writer.Topic == requests);
    }

    private void Review()
    {
        Neighbours neighbours = _neighbours;
        foreach (Service service in _services)
        {
            if (ClientsOf(service.Name, neighbours).Any(client => !client.IsCyclone))
            {
                Log.Warning(
                    "A client on another DDS than Cyclone asks for {Service}, and cannot be answered. "
                    + "Source ROS 2 and set transport:=auto, or call with RMW_IMPLEMENTATION=rmw_cyclonedds_cpp.", service.Name);
            }

            if (IsOffered(service.Name, neighbours))
            {
                service.Requests ??= Offer(service);
            }
            else
            {
                service.Requests?.Dispose();
                service.Requests = null;
            }
        }
    }

    private CycloneReader Offer(Service service)
    {
        // A client counts the service as there once it has matched a reader and a writer with the same id.
        string id = $"serviceid={Guid.NewGuid():N};", name = DdsNames.RequestsOf(service.Name);
        (MessageType request, MessageType response) = service.Type;
        CycloneWriter replies = participant.CreateWriter(
            DdsNames.RepliesOf(service.Name), new(response.Name, response), Qos.Default, id);
        int handle = participant.CreateReader(name, new(request.Name, request), Qos.Default, TypeOps.Opaque, id);
        var requests = new CycloneReader(handle, name, (reader, call) => Reply(reader.Sender, call, replies, service), reader =>
        {
            _receiver.Remove(reader);
            _ = Ddsc.dds_delete(replies.Handle);
            graph.Remove(handle, replies.Handle);
        });
        _receiver.Add(requests);
        graph.AddWriter(replies.Handle);
        graph.AddReader(handle);
        return requests;
    }

    /// <summary>
    /// rmw_cyclonedds puts 16 bytes that name the call ahead of a request's fields, and wants them back ahead of the reply's.
    /// </summary>
    private static void Reply(Guid? sender, ReadOnlyMemory<byte> request, CycloneWriter replies, Service service)
    {
        const int FieldsStart = CdrReader.HeaderBytes + 16;
        if (sender is not { } client || !Participant.IsCyclone(client) || request.Length <= FieldsStart) return;

        byte[] fields = [.. request.Span[..CdrReader.HeaderBytes], .. request.Span[FieldsStart..]];
        if (service.Answer(fields) is not { } response) return;
        SpinWait.SpinUntil(() => replies.Reaches(client), TimeSpan.FromSeconds(1));
        ReadOnlySpan<byte> call = request.Span[CdrReader.HeaderBytes..FieldsStart];
        replies.Publish([.. response[..CdrReader.HeaderBytes], .. call, .. response[CdrReader.HeaderBytes..]]);
    }

    private sealed record Service(string Name, ServiceType Type, Func<ReadOnlyMemory<byte>, byte[]?> Answer)
    {
        /// <summary>Null while it is not offered.</summary>
        public CycloneReader? Requests { get; set; }
    }
}
