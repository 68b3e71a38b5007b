using RadLoc.Gnss;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Fleet;

/// <summary>
/// What this robot has to send: its own news, and what peers have asked for. It holds names, each at most once, and reads the
/// map when a message is made. Each message has a share of every kind, so none starves another.
/// </summary>
internal sealed class Outbox(SharedGraph graph)
{
    private const int MostRequested = 1024, SummariesInTurn = 6, KeyframeBytes = 170, LoopBytes = 400, FixBytes = 140;

    // For each session that was driven in this run, the first keyframe that has not been sent.
    private readonly OrderedDictionary<Guid, uint> _unsent = [];
    private readonly Backlog<(Guid Session, uint Index)> _keyframes = new(), _scans = new();
    private readonly Backlog<(KeyframeId Match, KeyframeId Query)> _loops = new();
    private readonly Backlog<KeyframeFix> _fixes = new();
    private int _turn;
    private bool _isCutShort;

    /// <summary>New keyframes alone wait for the next summary.</summary>
    public bool IsUrgent => Waiting > 0 || _isCutShort;

    /// <summary>How many answers, loops and fixes wait.</summary>
    public int Waiting => _keyframes.Count + _scans.Count + _loops.Count + _fixes.Count;

    public void Add(News news)
    {
        foreach (Keyframe keyframe in news.Keyframes) _unsent.TryAdd(keyframe.Id.Session, keyframe.Id.Index);
        Add(news.Loops, news.Fixes);
    }

    public void Answer(FleetRequest request, bool isAddressed)
    {
        Guid session = request.Session;
        foreach (uint index in request.Scans.Where(index => graph.Offers(session, index) && _scans.Count < MostRequested))
            _scans.Add((session, index));
        if (!isAddressed || graph.LedgerOf(session) is not { } ledger) return;
        if (request.KeyframesFrom is [uint from] && from < Sent(session) && _keyframes.Count < MostRequested)
            _keyframes.Add((session, from));
        if (request.Digests is not [] && ledger.Beyond(request.BucketWidth, request.Digests) is var (loops, fixes))
            Add(loops, fixes);
    }

    /// <summary>Of the session being driven, and of a few others in turn.</summary>
    public FleetSummary[] Summarise()
    {
        List<Guid> sessions = graph.Driven is { } driven ? [driven] : [];
        for (int i = 0; i < Math.Min(SummariesInTurn, graph.Searches.Count); i++)
            sessions.Add(graph.Searches[_turn = (_turn + 1) % graph.Searches.Count].Session.Id);
        return [.. sessions.Distinct()
            .Select(session => new FleetSummary(session, Sent(session), graph.LedgerOf(session)!.Digest))];
    }

    /// <summary>Adds up to about <paramref name="room"/> bytes of each kind.</summary>
    public FleetMessage Fill(FleetMessage message, int room)
    {
        List<FleetSession> sessions = [];
        if (_unsent.Count > 0 && _unsent.GetAt(0) is var (own, first))
        {
            sessions.Add(Read(own, first, graph.CountOf(own), room));
            if ((_unsent[own] += (uint)sessions[0].Keyframes.Length) == graph.CountOf(own)) _unsent.RemoveAt(0);
        }
        _isCutShort = _unsent.Count > 0;
        sessions.AddRange(_keyframes.Take(1).Select(from => Read(from.Session, from.Index, Sent(from.Session), room)));

        // A peer could not store them before their keyframes.
        bool IsSent(KeyframeId id) => id.Index < Sent(id.Session);
        return message with
        {
            Sessions = [.. sessions],
            Loops = [.. _loops.Take(Math.Max(1, room / LoopBytes), ends => IsSent(ends.Match) && IsSent(ends.Query))
                .Select(ends => Packing.Pack(graph.LedgerOf(ends.Query.Session)!.Find(ends.Match, ends.Query)!))],
            Fixes = [.. _fixes.Take(room / FixBytes, fix => IsSent(fix.Keyframe)).Select(Packing.Pack)],
            Scans = [.. _scans.Take(1).Select(scan => graph.ReadScan(scan.Session, scan.Index))],
        };
    }

    private void Add(IEnumerable<LoopStatus> loops, IEnumerable<KeyframeFix> fixes)
    {
        foreach (LoopStatus status in loops) _loops.Add(status.Ends);
        foreach (KeyframeFix fix in fixes) _fixes.Add(fix);
    }

    private uint Sent(Guid session) => _unsent.TryGetValue(session, out uint first) ? first : graph.CountOf(session);

    private FleetSession Read(Guid session, uint first, uint end, int room)
    {
        List<FleetKeyframe> keyframes = [];
        for (uint index = first; index < end && room > 0; index++)
        {
            keyframes.Add(graph.ReadKeyframe(session, index));
            room -= KeyframeBytes + sizeof(float) * keyframes[^1].Bands.Length + keyframes[^1].Sketch.Length;
        }
        return new FleetSession(session, graph.RobotOf(session), first, [.. keyframes]);
    }

    /// <summary>A queue in which nothing waits twice.</summary>
    private sealed class Backlog<T>
    {
        private readonly Queue<T> _queue = [];
        private readonly HashSet<T> _held = [];

        public int Count => _queue.Count;

        public void Add(T item)
        {
            if (_held.Add(item)) _queue.Enqueue(item);
        }

        public List<T> Take(int most, Func<T, bool>? isReady = null)
        {
            List<T> taken = [];
            while (taken.Count < most && _queue.TryPeek(out T? next) && isReady?.Invoke(next) != false)
            {
                _held.Remove(next);
                taken.Add(_queue.Dequeue());
            }
            return taken;
        }
    }
}
