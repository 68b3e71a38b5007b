namespace RadLoc.Ros.Fleet;

/// <summary>
/// Holds the messages that wait, in a bounded queue for each sender, and hands them out in turn. So a peer that floods the
/// topic costs only itself messages. For any thread.
/// </summary>
internal sealed class Inbox(Guid self)
{
    public const int MostPeers = 256;
    private const int MostBytesOfEach = 256 << 10, Overhead = 64;

    private readonly OrderedDictionary<Guid, Lane> _lanes = [];
    private int _turn;

    public IReadOnlyList<Peer> Peers
    {
        get
        {
            lock (_lanes) return [.. _lanes.Values.Select(lane => lane.Peer)];
        }
    }

    /// <summary>Copies the message. Of one that is too large, only the length is kept.</summary>
    public void Add(ReadOnlyMemory<byte> message)
    {
        var (id, name) = Peer.SenderOf(message);
        if (id == self) return;
        lock (_lanes)
        {
            if (!_lanes.TryGetValue(id, out Lane? lane))
            {
                if (_lanes.Count == MostPeers) _lanes.Remove(_lanes.Values.MinBy(other => other.Peer.HeardAt)!.Peer.Id);
                _lanes[id] = lane = new Lane(new Peer(id, name));
            }
            byte[] kept = message.Length > MessageCheck.MostBytes ? [] : message.ToArray();
            lane.Peer.BytesReceived += message.Length;
            lane.Messages.Enqueue((kept, message.Length));
            for (lane.Bytes += kept.Length + Overhead; lane.Bytes > MostBytesOfEach; lane.Peer.Dropped++) lane.Take();
        }
    }

    public (Peer Peer, byte[] Message, int Length)? Take()
    {
        lock (_lanes)
        {
            for (int tried = 0; tried < _lanes.Count; tried++)
            {
                _turn = (_turn + 1) % _lanes.Count;
                Lane lane = _lanes.GetAt(_turn).Value;
                if (lane.Messages.Count > 0 && lane.Take() is var (message, length)) return (lane.Peer, message, length);
            }
            return null;
        }
    }

    private sealed record Lane(Peer Peer)
    {
        public Queue<(byte[] Message, int Length)> Messages { get; } = [];

        public int Bytes { get; set; }

        public (byte[] Message, int Length) Take()
        {
            Bytes -= Messages.Peek().Message.Length + Overhead;
            return Messages.Dequeue();
        }
    }
}
