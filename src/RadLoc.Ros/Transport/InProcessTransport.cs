namespace RadLoc.Ros.Transport;

/// <summary>Joins a node's publishers to its own subscriptions, and to nothing else. It is for one publishing thread.</summary>
internal sealed class InProcessTransport : ITransport
{
    private readonly Dictionary<string, Topic> _topics = [];

    public string Description => "no network";

    public IPublisher Advertise(string topic, TopicType type, Qos qos) => Named(topic);

    public void Withdraw(IPublisher publisher)
    {
    }

    public ISubscription Subscribe(string topic, TopicType type, Qos qos, Action<ReadOnlyMemory<byte>> receive)
    {
        Named(topic).Receive = receive;
        return Named(topic);
    }

    public void Serve(string service, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer)
    {
    }

    public IReadOnlyList<RemotePublisher> Publishers() => [];

    public void Dispose()
    {
    }

    private Topic Named(string name)
    {
        lock (_topics) return _topics.TryGetValue(name, out Topic? topic) ? topic : _topics[name] = new Topic();
    }

    private sealed class Topic : IPublisher, ISubscription
    {
        public Action<ReadOnlyMemory<byte>>? Receive { get; set; }

        public int Subscribers => Receive is null ? 0 : 1;

        public int Publishers => 1;

        public long Malformed => 0;

        public bool Publish(ReadOnlySpan<byte> message)
        {
            Receive?.Invoke(message.ToArray());
            return true;
        }

        public bool WaitForAcknowledgement(TimeSpan timeout) => true;

        public void Dispose() => Receive = null;
    }
}
