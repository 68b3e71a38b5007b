using System.Collections.Concurrent;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Transport;

namespace RadLoc.Testing;

/// <summary>Calls services as rmw_cyclonedds does.</summary>
internal sealed class ServiceClient : IDisposable
{
    private static readonly byte[] CallId = Convert.FromHexString("48DBB511B9DC22230100000000000000");

    private readonly Participant _participant;
    private readonly Receiver<CycloneReader> _receiver;

    public ServiceClient(DdsNetwork network)
    {
        _participant = new Participant(network);
        _receiver = new(new CycloneWaitSet(_participant), "replies");
    }

    /// <summary>Whether each call follows one that is cut short, which the service must survive.</summary>
    public bool SendsDamagedCallFirst { get; init; }

    public TResponse Call<TRequest, TResponse>(string service, TRequest request) where TRequest : notnull
    {
        ConcurrentQueue<byte[]> replies = [];
        int handle = _participant.CreateReader($"rr{service}Reply", TopicType.Of<TResponse>(), Qos.Default, TypeOps.Opaque);
        using var reader = new CycloneReader(handle, "", (_, reply) => replies.Enqueue(reply.ToArray()), _receiver.Remove);
        _receiver.Add(reader);
        CycloneWriter writer = _participant.CreateWriter($"rq{service}Request", TopicType.Of<TRequest>(), Qos.Default);
        Eventually.True(() => writer.Subscribers == 1 && reader.Publishers == 1);

        byte[] fields = Serialization.Encode(request);
        if (SendsDamagedCallFirst) writer.Publish([.. fields[..4], .. CallId, 0xFF, 0xFF, 0xFF, 0x7F]);
        writer.Publish([.. fields[..4], .. CallId, .. fields[4..]]);

        Eventually.True(() => !replies.IsEmpty);
        Assert.That(replies.Single()[4..20], Is.EqualTo(CallId));
        return Serialization.Decode<TResponse>((byte[])[.. replies.Single()[..4], .. replies.Single()[20..]]);
    }

    public void Dispose()
    {
        _receiver.Dispose();
        _participant.Dispose();
    }
}
