using RadLoc.Ros.Hosting;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Inputs;

/// <summary>
/// A topic whose type depends on the radar's driver. It has one subscription at a time, of the type that is published,
/// because ROS's tools refuse a topic that has two.
/// </summary>
internal sealed class DriverTopic
{
    private readonly Func<IEnumerable<RemotePublisher>> _usable;
    private readonly Func<RemotePublisher, Subscription> _subscribe;
    private readonly Lock _lock = new();
    private (long Received, long Dropped, long Refused) _earlier;

    /// <param name="node">The node that subscribes.</param>
    /// <param name="usable">The publishers that would do, best first.</param>
    /// <param name="subscribe">Subscribes to one of them.</param>
    /// <param name="expected">A subscription for while there is no publisher, so that the usual one's first message is not
    /// missed.</param>
    public DriverTopic(
        RosNode node, Func<IEnumerable<RemotePublisher>> usable, Func<RemotePublisher, Subscription> subscribe,
        Subscription? expected = null)
    {
        (_usable, _subscribe, Current) = (usable, subscribe, expected);
        node.Every(RosNode.GraphPeriod, Follow);
    }

    public Subscription? Current { get; private set; }

    /// <summary>Over every type that it has had.</summary>
    public (long Received, long Dropped, long Refused, int Waiting) Counts
    {
        get
        {
            lock (_lock)
            {
                WorkQueue.Counts now = Current?.Counts ?? default;
                return (
                    _earlier.Received + now.Received, _earlier.Dropped + now.Dropped, _earlier.Refused + (Current?.Refused ?? 0),
                    now.Waiting);
            }
        }
    }

    private void Follow()
    {
        if (Current is { Publishers: > 0 } or { Counts.Waiting: > 0 }) return;
        RemotePublisher[] usable = [.. _usable()];
        if (usable is [] || usable.Any(publisher => (publisher.Topic, publisher.Type) == (Current?.Topic, Current?.Type.Name)))
            return;

        lock (_lock)
        {
            Current?.Dispose();
            var (received, dropped, refused, _) = Counts;
            _earlier = (received, dropped, refused);
            Current = _subscribe(usable[0]);
        }
    }
}
