using RadLoc.Fleet;
using RadLoc.Gnss;
using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Fleet;

/// <summary>What was added to a map, in the order in which it can be added to another.</summary>
internal sealed record News(IReadOnlyList<Keyframe> Keyframes, IReadOnlyList<LoopStatus> Loops, IReadOnlyList<KeyframeFix> Fixes);

/// <summary>One robot's copy of the fleet's graph. It keeps the map, the ledgers and the finder in step.</summary>
internal sealed class SharedGraph : IDisposable
{
    private readonly MapFile _map;
    private readonly string _robot;
    private readonly FleetFinder _finder;
    private readonly Registrar _registrar = new();
    private readonly Dictionary<Guid, Ledger> _ledgers = [];

    public SharedGraph(MapFile map, string robot)
    {
        if (map.ReadPruned() is { Removed.Count: > 0 } or { Constraints.Count: > 0 })
        {
            throw new BadInputException(
                $"{map.Name} has lost keyframes to pruning or repair, and a fleet shares only whole sessions. "
                + "Name a new map, which the other robots will fill, or leave out fleet:=true.");
        }
        (_map, _robot, _finder) = (map, robot, new FleetFinder(map.Options, map));
        foreach (MapSession session in map.Sessions.Where(session => session.Robot == "").ToList()) Claim(session.Id);
        foreach (PlaceKeys keys in map.ReadKeys()) Index(keys);
        Enter(map.ReadLoops());
        Enter(map.ReadFixes());
        map.Revised += changes => Made?.Invoke(new News([], Enter(changes), []));
    }

    /// <summary>What this robot adds, which its peers do not have yet.</summary>
    public event Action<News>? Made;

    /// <summary>What is added other than by the detector, which the node's subscribers do not have yet.</summary>
    public event Action<News>? Learnt;

    public IReadOnlyList<SessionSearch> Searches => _finder.Searches;

    /// <summary>The session that the detector is adding to.</summary>
    public Guid? Driven { get; private set; }

    /// <summary>The same on all robots that have the same keyframes, loops and fixes.</summary>
    public ulong Digest =>
        _ledgers.Aggregate(0UL, (sum, at) => sum + Ledger.Hash(at.Key, CountOf(at.Key), (long)at.Value.Digest));

    /// <summary>How many keyframes have yet to be searched for loops between robots.</summary>
    public long Unsearched => Searches.Sum(search => Math.Max(0, search.Session.Nodes.Count - search.Searched));

    public uint CountOf(Guid session) => (uint)(_finder.SearchOf(session)?.Session.Nodes.Count ?? 0);

    /// <summary>Null for a session that is not here.</summary>
    public Ledger? LedgerOf(Guid session) => _ledgers.GetValueOrDefault(session);

    public string RobotOf(Guid session) => _map.SessionOf(session).Robot;

    public void AddOwn(Place place, IReadOnlyList<LoopStatus> changes)
    {
        // MapFile.Add would solve the whole fleet's graph before a new session, and the scans would wait for that.
        _map.Append([place], changes, origin: null);
        if (Driven != place.Keyframe.Id.Session) Claim((Driven = place.Keyframe.Id.Session).Value);
        Index(new PlaceKeys(place.Keyframe, place.Bands, place.Signature));
        Made?.Invoke(new News([place.Keyframe], Enter(changes), []));
    }

    public void AddOwn(KeyframeFix fix)
    {
        _map.Add(fix);
        Made?.Invoke(new News([], [], Enter([fix])));
    }

    /// <summary>Stores what is new in a message and has its keyframes here. The rest is asked for again later.</summary>
    public News Take(FleetMessage message)
    {
        List<Keyframe> keyframes = [.. message.Sessions.SelectMany(Take)];
        List<LoopStatus> loops = Enter(
            from loop in message.Loops
            let match = _finder.Find(loop.MatchSession, loop.MatchIndex)
            let query = _finder.Find(loop.QuerySession, loop.QueryIndex)
            where match is not null && query is not null
            select Packing.Unpack(loop, match.Id, query.Id));
        if (loops.Count > 0) _map.Append([], loops, origin: null, durable: false);
        List<KeyframeFix> fixes = Enter(
            from fix in message.Fixes
            let node = _finder.Find(fix.Session, fix.Index)
            where node is not null
            select Packing.Unpack(fix, node.Id));
        fixes.ForEach(_map.Add);

        var news = new News(keyframes, loops, fixes);
        if (keyframes.Count + loops.Count + fixes.Count > 0) Learnt?.Invoke(news);
        return news;
    }

    /// <summary>Stores a scan if it is wanted here, and returns whether it was.</summary>
    public bool Take(FleetScan scan)
    {
        if (_finder.SearchOf(scan.Session)?.Wanted.Contains(scan.Index) != true) return false;
        Node node = _finder.Find(scan.Session, scan.Index)!;
        Place place = Packing.Unpack(scan, _map.Read(node.Row));
        _map.Complete(place with { Rings = _registrar.SearchRings(place.Peaks) });
        _finder.Arrived(node);
        return true;
    }

    /// <summary>Takes the search for loops between robots one keyframe further. Returns whether it could.</summary>
    public bool Search()
    {
        if (_finder.Step() is not { } changes) return false;
        List<LoopStatus> loops = [];
        foreach (LoopStatus change in changes.Select(AsShared))
        {
            // A stretch that is searched again finds loops again that have been withdrawn since.
            Ledger ledger = _ledgers[change.Loop.Query.Session];
            if (ledger.Add(change)) loops.Add(change);
            else _finder.Adopt(ledger.Find(change.Loop.Match, change.Loop.Query)!);
        }
        if (loops.Count == 0) return true;
        _map.Append([], loops, origin: null);
        Made?.Invoke(new News([], loops, []));
        Learnt?.Invoke(new News([], loops, []));
        return true;
    }

    /// <summary>Records how far the search has got, so that it goes on from there after a restart.</summary>
    public void SaveProgress()
    {
        foreach (SessionSearch search in Searches.Where(search => search.Searched != _map.SessionOf(search.Session.Id).Searched))
            _map.Amend(search.Session.Id, session => session with { Searched = search.Searched });
    }

    public FleetKeyframe ReadKeyframe(Guid session, uint index)
    {
        Node node = _finder.Find(session, index)!;
        Place place = _map.Read(node.Row);
        return Packing.Pack(place, !_finder.IsSketched(node) ? null : place.Sketch is [] ? Sketch.Of(place.Peaks) : place.Sketch);
    }

    /// <summary>Only the robot that drove a session sends its scans.</summary>
    public bool Offers(Guid session, uint index) => _finder.SearchOf(session) is { IsPeer: false } && index < CountOf(session);

    /// <summary>
    /// Its peaks are empty if it was lost here, in a power cut, and only its keyframe came back from the other robots.
    /// </summary>
    public FleetScan ReadScan(Guid session, uint index) => Packing.PackScan(_map.Read(_finder.Find(session, index)!.Row));

    public void Dispose()
    {
        _finder.Dispose();
        _registrar.Dispose();
    }

    private void Claim(Guid session) => _map.Amend(session, record => record with { Robot = _robot });

    private void Index(PlaceKeys keys)
    {
        MapSession session = _map.SessionOf(keys.Keyframe.Id.Session);
        _finder.Index(keys, session.IsPeer, session.Searched);
        if (!_ledgers.ContainsKey(session.Id)) _ledgers[session.Id] = new Ledger();
    }

    private List<Keyframe> Take(FleetSession part)
    {
        uint count = CountOf(part.Session);
        if (part.Session == Driven || part.First > count) return [];
        List<Place> places = [.. Packing.Unpack(part).Skip((int)(count - part.First))];
        if (places.Count == 0) return [];

        var record = new MapSession(part.Session, 0, 0, "", "{}") { Robot = Peer.Printable(part.Robot), IsPeer = true };
        _map.Append(places, [], record);
        foreach (Place place in places) Index(new PlaceKeys(place.Keyframe, place.Bands, place.Signature));
        return places.ConvertAll(place => place.Keyframe);
    }

    /// <summary>Returns those that are news.</summary>
    private List<LoopStatus> Enter(IEnumerable<LoopStatus> statuses)
    {
        List<LoopStatus> news = [.. statuses.Where(status => _ledgers[status.Loop.Query.Session].Add(status))];
        news.ForEach(_finder.Adopt);
        return news;
    }

    private List<KeyframeFix> Enter(IEnumerable<KeyframeFix> fixes)
    {
        List<KeyframeFix> news = [.. fixes.Where(fix => _ledgers[fix.Keyframe.Session].Add(fix))];
        news.ForEach(_finder.Adopt);
        return news;
    }

    /// <summary>
    /// The finder's query is the keyframe that got here last, which differs from robot to robot. A shared loop's is the one
    /// with the later stamp, unless the loop is already known the other way round.
    /// </summary>
    private LoopStatus AsShared(LoopStatus change)
    {
        var (match, query) = change.Ends;
        LoopStatus? held = _ledgers[query.Session].Find(match, query) ?? _ledgers[match.Session].Find(query, match);
        LoopConstraint loop = held?.Loop ?? (match.StampNs <= query.StampNs ? change.Loop : FleetFinder.Reversed(change.Loop));
        return change with { Loop = loop with { Probability = change.Loop.Probability } };
    }
}
