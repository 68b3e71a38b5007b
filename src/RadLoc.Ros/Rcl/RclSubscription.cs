using RadLoc.Ros.Transport;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

/// <summary>An rcl subscription that takes messages as their bytes.</summary>
internal sealed unsafe class RclSubscription : IRclReader, ISubscription
{
    private readonly RclNode _node;
    private readonly Receiver<IRclReader> _receiver;
    private readonly Action<ReadOnlyMemory<byte>> _receive;
    private readonly RclBuffer _buffer;
    private nint _handle;
    private long _malformed;

    public RclSubscription(
        RclNode node, Receiver<IRclReader> receiver, nint type, string topic, Qos qos, Action<ReadOnlyMemory<byte>> receive)
    {
        EntityOptions options = RclTransport.With(qos, rcl_subscription_get_default_options());
        _handle =
            node.Create($"subscribe to {topic}", (reader, owner) => rcl_subscription_init(reader, owner, type, topic, options));
        (_node, _receiver, _receive, _buffer) = (node, receiver, receive, new RclBuffer());
    }

    public int Publishers =>
        _node.Use(_ => _handle != 0 && Succeeded(rcl_subscription_get_publisher_count(_handle, out nint count)) ? (int)count : 0);

    public long Malformed => Interlocked.Read(ref _malformed);

    public long? NextSentNs { get; private set; }

    public int AddTo(nint waitSet) => rcl_wait_set_add_subscription(waitSet, _handle, 0);

    public bool TakeNext()
    {
        if (NextSentNs is not null) return false;
        Origin origin = default;
        int result = rcl_take_serialized_message(_handle, _buffer.Native, &origin, 0);
        if (Succeeded(result)) NextSentNs = origin.SentNs;
        else if (result != SubscriptionEmpty) Interlocked.Increment(ref _malformed);
        return result == 0;
    }

    public void Deliver()
    {
        NextSentNs = null;
        _receive(_buffer.Memory);
    }

    public void Close()
    {
        _node.Destroy(_node.Use(_ => Interlocked.Exchange(ref _handle, 0)), rcl_subscription_fini);
        ((IDisposable)_buffer).Dispose();
    }

    public void Dispose() => _receiver.Remove(this);
}
