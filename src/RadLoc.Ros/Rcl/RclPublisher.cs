using System.Runtime.InteropServices;
using RadLoc.Ros.Transport;
using Serilog;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

/// <summary>An rcl publisher of bytes that are already serialised.</summary>
internal sealed unsafe class RclPublisher : SafeHandle, IPublisher
{
    private static readonly TimeSpan MostBlocking = TimeSpan.FromMilliseconds(200);

    private readonly RclNode _node;
    private readonly string _topic;
    private readonly Qos _qos;
    private int _unconfirmed;

    public RclPublisher(RclNode node, nint type, string topic, Qos qos, bool keepsAll) : base(0, ownsHandle: true)
    {
        (_node, _topic, _qos) = (node, topic, qos);
        EntityOptions options = RclTransport.With(qos, rcl_publisher_get_default_options());
        if (keepsAll) options.Qos.History = Profile.KeepAll;
        SetHandle(
            node.Create($"publish {topic}", (publisher, owner) => rcl_publisher_init(publisher, owner, type, topic, options)));
    }

    public override bool IsInvalid => handle == 0;

    public int Subscribers => Succeeded(rcl_publisher_get_subscription_count(this, out nint count)) ? (int)count : 0;

    public bool Publish(ReadOnlySpan<byte> message)
    {
        // ROS's own keep-all history has no bound that we can set, so we stop short of overrunning a keep-last one.
        if (_qos.KeepAll && _unconfirmed >= _qos.Depth && !WaitForAcknowledgement(MostBlocking)) return false;
        fixed (byte* start = message)
        {
            var bytes = new Bytes { Start = start, Length = message.Length, Capacity = message.Length };
            if (rcl_publish_serialized_message(this, &bytes, 0) == 0)
            {
                if (_qos.KeepAll) Interlocked.Increment(ref _unconfirmed);
                return true;
            }
        }
        Log.Warning("ROS 2 could not publish on {Topic}: {Reason}", _topic, TakeError());
        return false;
    }

    public bool WaitForAcknowledgement(TimeSpan timeout)
    {
        int sent = _unconfirmed;
        if (!Succeeded(rcl_publisher_wait_for_all_acked(this, timeout.Ticks * TimeSpan.NanosecondsPerTick))) return false;
        Interlocked.Add(ref _unconfirmed, -sent);
        return true;
    }

    protected override bool ReleaseHandle()
    {
        _node.Destroy(handle, rcl_publisher_fini);
        return true;
    }
}
