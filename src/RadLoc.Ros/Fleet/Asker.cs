using RadLoc.Fleet;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Fleet;

/// <summary>
/// Works out what this robot lacks, and asks for it until it has it. It keeps nothing that a restart could lose: what is lacking
/// follows from the map and the peers' summaries.
/// </summary>
internal sealed class Asker(SharedGraph graph)
{
    private const int MostOffers = 1024, NarrowestBucket = 16;

    /// <summary>What a summary shows to be missing is often on its way.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(0.5);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2), LongestPatience = TimeSpan.FromSeconds(32);

    private readonly Dictionary<Guid, Offer> _offers = [];
    private readonly Dictionary<Guid, Fetch> _fetches = [];
    private TimeSpan _catchingUpUntil;

    public void Heard(Peer peer, FleetSummary summary, TimeSpan now)
    {
        if (!LacksKeyframes(summary) && !LacksLoops(summary)) return;
        if (_offers.TryGetValue(summary.Session, out Offer? offer)) (offer.Peer, offer.Summary) = (peer.Id, summary);
        else if (_offers.Count < MostOffers) _offers[summary.Session] = new Offer(peer.Id, summary) { DueAt = now + Grace };
    }

    public void Got(News news, TimeSpan now)
    {
        // An answer has room for only so many keyframes, so the next are asked for at once.
        foreach (Guid session in news.Keyframes.Select(keyframe => keyframe.Id.Session).Distinct())
        {
            if (_offers.GetValueOrDefault(session) is not { IsAsked: true } offer) continue;
            (offer.IsAsked, offer.DueAt, _catchingUpUntil) = (false, now, now + Grace);
        }
        foreach (Guid session in news.Loops.Select(status => status.Loop.Query.Session).Distinct())
            if (_offers.GetValueOrDefault(session) is { IsAsked: true } offer) offer.DueAt = now + Patience;
    }

    public void Got(FleetScan scan, TimeSpan now)
    {
        if (!_fetches.TryGetValue(scan.Session, out Fetch? fetch)) return;
        fetch.Asked.Remove(scan.Index);
        (fetch.Patience, fetch.DueAt) = (Patience, now + Patience);
    }

    /// <summary>A robot has appeared, which may be the one that has the scans.</summary>
    public void Hurry() => _fetches.Clear();

    /// <summary>The requests that are due. Only those that are taken count as sent.</summary>
    public IEnumerable<FleetRequest> Due(TimeSpan now) =>
        _offers.Values.Where(offer => offer.DueAt <= now).ToList().Select(offer => Ask(offer, now))
            .Concat(graph.Searches.Where(search => search.Wanted.Count > 0).Select(search => Ask(search, now)))
            .OfType<FleetRequest>();

    private bool LacksKeyframes(FleetSummary summary) =>
        summary.Keyframes > graph.CountOf(summary.Session) && summary.Session != graph.Driven;

    private bool LacksLoops(FleetSummary summary) =>
        graph.LedgerOf(summary.Session) is { } ledger && Ledger.IsAhead(summary.Digest, ledger.Digest);

    private FleetRequest? Ask(Offer offer, TimeSpan now)
    {
        Guid session = offer.Summary.Session;
        bool lacksKeyframes = LacksKeyframes(offer.Summary);
        if (offer.IsAsked || !(lacksKeyframes || LacksLoops(offer.Summary)))
        {
            // If something is still lacking, the next summary will say so, perhaps from a peer that answers.
            _offers.Remove(session);
            return null;
        }

        // A loop cannot be stored before its other end.
        if (!lacksKeyframes && now < _catchingUpUntil) return null;
        (offer.IsAsked, offer.DueAt) = (true, now + Patience);
        uint count = graph.CountOf(session), width = Math.Max(NarrowestBucket, count / MessageCheck.MostBuckets + 1);
        return lacksKeyframes
            ? new FleetRequest(session, offer.Peer, [count], 0, [], [])
            : new FleetRequest(
                session, offer.Peer, [], width, graph.LedgerOf(session)!.Buckets(width, (int)((count + width - 1) / width)), []);
    }

    private FleetRequest? Ask(SessionSearch search, TimeSpan now)
    {
        if (!_fetches.TryGetValue(search.Session.Id, out Fetch? fetch)) _fetches[search.Session.Id] = fetch = new Fetch();
        if (fetch.Asked.Count > 0 && now >= fetch.DueAt)
        {
            search.IsSilent |= fetch.Patience > Patience;
            fetch.Patience = fetch.Patience < LongestPatience ? 2 * fetch.Patience : fetch.Patience;
            fetch.Asked.Clear();
        }
        if (fetch.Asked.Count == 0) fetch.DueAt = now + fetch.Patience;

        uint[] scans = [.. search.Wanted.Except(fetch.Asked).Take(MessageCheck.MostScansAsked - fetch.Asked.Count)];
        fetch.Asked.UnionWith(scans);
        return scans is [] ? null : new FleetRequest(search.Session.Id, Guid.Empty, [], 0, [], scans);
    }

    /// <summary>A peer's word that it has more of a session.</summary>
    private sealed class Offer(Guid peer, FleetSummary summary)
    {
        public Guid Peer { get; set; } = peer;

        public FleetSummary Summary { get; set; } = summary;

        public TimeSpan DueAt { get; set; }

        public bool IsAsked { get; set; }
    }

    /// <summary>The scans of a session that have been asked for and have not come.</summary>
    private sealed class Fetch
    {
        public HashSet<uint> Asked { get; } = [];

        public TimeSpan DueAt { get; set; }

        public TimeSpan Patience { get; set; } = Asker.Patience;
    }
}
