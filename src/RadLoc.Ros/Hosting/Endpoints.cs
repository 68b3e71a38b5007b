using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;
using Serilog;

namespace RadLoc.Ros.Hosting;

/// <summary>Publishes message records. It may be used from any thread.</summary>
internal sealed class Publisher<T>(string topic, IPublisher transport) where T : notnull
{
    private readonly CdrWriter _cdr = new();

    public string Topic => topic;

    public int Subscribers => transport.Subscribers;

    /// <inheritdoc cref="IPublisher.Publish"/>
    public bool Publish(T message)
    {
        lock (_cdr)
        {
            _cdr.Reset();
            _cdr.WriteMessage(message);
            return transport.Publish(_cdr.Written);
        }
    }

    /// <inheritdoc cref="IPublisher.WaitForAcknowledgement"/>
    public bool WaitForAcknowledgement(TimeSpan timeout) => transport.WaitForAcknowledgement(timeout);
}

/// <summary>
/// A topic whose messages the node's worker handles. One that the handler refuses as bad input is counted, logged and
/// skipped.
/// </summary>
internal sealed class Subscription : IDisposable
{
    private readonly WorkQueue.Lane _lane;
    private readonly Func<ISubscription> _subscribe;
    private readonly Lock _changing = new();
    private volatile ISubscription _transport;
    private long _refused, _malformedEarlier;

    public Subscription(
        ITransport transport, WorkQueue queue, ILogger log, string topic, TopicType type, Qos qos, long queueBytes,
        Action<ReadOnlyMemory<byte>> handle)
    {
        (Topic, Type, Qos) = (topic, type, qos);
        _lane = queue.AddLane(queueBytes, message =>
        {
            try
            {
                handle(message);
            }
            catch (BadInputException error)
            {
                LastRefusal = error.Message;
                Interlocked.Increment(ref _refused);
                log.Warning("Skipped a message on {Topic}. {Reason}", topic, error.Message);
            }
        });
        _subscribe = () => transport.Subscribe(topic, type, Qos, _lane.Add);
        _transport = _subscribe();
    }

    public string Topic { get; }

    public TopicType Type { get; }

    public Qos Qos { get; private set; }

    public int Publishers => _transport.Publishers;

    /// <summary>What the transport found malformed counts as received too.</summary>
    public WorkQueue.Counts Counts
    {
        get
        {
            WorkQueue.Counts counts = _lane.Counts;
            return counts with { Received = counts.Received + Malformed };
        }
    }

    /// <summary>Messages that were malformed or could not be used.</summary>
    public long Refused => Interlocked.Read(ref _refused) + Malformed;

    public bool HasEnded => _lane.IsRetired;

    public string? LastRefusal { get; private set; }

    private long Malformed => _malformedEarlier + _transport.Malformed;

    /// <summary>Subscribes anew if the reliability differs. The counts and the queue carry on.</summary>
    public void Adjust(bool reliable, long? queueBytes = null)
    {
        lock (_changing)
        {
            _lane.BudgetBytes = queueBytes ?? _lane.BudgetBytes;
            if (HasEnded || reliable == Qos.Reliable) return;
            _transport.Dispose();
            Qos = Qos with { Reliable = reliable };
            (_transport, _malformedEarlier) = (_subscribe(), Malformed);
        }
    }

    /// <summary>Ends the subscription, and lets go of what has arrived.</summary>
    public void Discard()
    {
        Dispose();
        _lane.Discard();
    }

    /// <summary>Ends the subscription. What has arrived is still handled.</summary>
    public void Dispose()
    {
        lock (_changing)
        {
            _transport.Dispose();
            _lane.IsRetired = true;
        }
    }
}
