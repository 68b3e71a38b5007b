using RadLoc.Calibration;
using RadLoc.Gnss;
using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Fleet;

/// <summary>
/// Closes the loops between this robot's sessions and the other robots'. Each row of the store is a query among the earlier
/// rows of the other side, so a pair is met once, whichever of the two came first. A query waits for the scans that it needs.
/// The detector has a graph of its own and never waits for this one.
/// </summary>
internal sealed class FleetFinder : IDisposable
{
    private const int MostClosers = 64;

    private readonly DetectorOptions _options;
    private readonly IKeyframeStore _store;
    private readonly ProxyScanStore _proxies;
    private readonly LoopGraph _graph;
    private readonly SketchSearch _sketches;
    private readonly Registrar _registrar;
    private readonly Verifier _verifier;
    private readonly OrderedDictionary<Guid, SessionSearch> _searches = [];
    private readonly HashSet<Node> _fetched = [];
    private int _turn;

    public FleetFinder(DetectorOptions options, IKeyframeStore store)
    {
        (_options, _store, _graph) = (options, store, new LoopGraph(options.OdometryDrift));
        _proxies = new ProxyScanStore(store, _graph, node => SearchOf(node) is { IsPeer: true } peer ? peer.DonorOf(node) : null);
        _sketches = new SketchSearch(options, store);
        _registrar = new Registrar();
        _verifier = new Verifier(_registrar);
    }

    public IReadOnlyList<SessionSearch> Searches => _searches.Values;

    /// <summary>Takes the store's next row.</summary>
    /// <param name="keys">Empty for another robot's keyframe that has no sketch.</param>
    /// <param name="isPeer">Whether another robot has the session's scans.</param>
    /// <param name="searched">How many of the session's keyframes were searched in an earlier run.</param>
    public void Index(PlaceKeys keys, bool isPeer, uint searched)
    {
        Node node = _graph.Add(keys.Keyframe, isStored: true);
        if (!_searches.TryGetValue(node.Session.Id, out SessionSearch? search))
            _searches[node.Session.Id] = search =
                new SessionSearch(node.Session, isPeer) { Next = int.CreateSaturating(searched) };
        if (search.Add(node, hasKeys: keys.Signature is not [], () => _store.Read(node.Row).Scale))
            _sketches.Add(node, keys, isPeer);
    }

    /// <summary>Null if there is no such keyframe.</summary>
    public Node? Find(Guid session, uint index) => _searches.GetValueOrDefault(session)?.Session.Find(index);

    public SessionSearch? SearchOf(Guid session) => _searches.GetValueOrDefault(session);

    public bool IsSketched(Node node) => SearchOf(node).DonorOf(node) == node;

    /// <summary>Takes a loop that was judged elsewhere. Here its query is the later row, whichever way round it is.</summary>
    public void Adopt(LoopStatus status)
    {
        bool isInOrder = _graph.Find(status.Loop.Match)!.Row < _graph.Find(status.Loop.Query)!.Row;
        _graph.Adopt(isInOrder ? status : status with { Loop = Reversed(status.Loop) });
    }

    public void Adopt(KeyframeFix fix) => _graph.Fixes.Add(_graph.Find(fix.Keyframe)!, fix);

    /// <summary>Tells that the store now has a scan that was wanted.</summary>
    public void Arrived(Node node)
    {
        SearchOf(node).Wanted.Remove(node.Index);
        SearchOf(node).IsSilent = false;
    }

    /// <summary>
    /// Takes one session one query further, and returns the loops that are accepted or withdrawn. Null if none can go on.
    /// </summary>
    public List<LoopStatus>? Step()
    {
        for (int tried = 0; tried < _searches.Count; tried++)
        {
            _turn = (_turn + 1) % _searches.Count;
            if (Step(Searches[_turn]) is { } changes) return changes;
        }
        return null;
    }

    public static LoopConstraint Reversed(LoopConstraint loop)
    {
        var (pose, covariance) = new UncertainPose(loop.Pose, loop.Covariance).Inverse();
        LoopCalibration? calibration = loop.Calibration is var (noise, match, query)
            ? new(new UncertainPose(loop.Pose, noise).Inverse().Covariance, query, match)
            : null;
        return loop with
        {
            Match = loop.Query,
            Query = loop.Match,
            Pose = pose,
            Covariance = covariance,
            Calibration = calibration
        };
    }

    public void Dispose()
    {
        _sketches.Dispose();
        _verifier.Dispose();
        _registrar.Dispose();
    }

    private SessionSearch SearchOf(Node node) => _searches[node.Session.Id];

    /// <summary>The path that the submaps of a query cover.</summary>
    private double PathOf(Node query) => Submap.PathAt(
        _proxies.Read(query.Row) is var place && place.HasScan ? place.Scale : Sketch.ScaleOf(place.Sketch));

    private List<LoopStatus>? Step(SessionSearch search)
    {
        if (search.Next >= search.Session.Nodes.Count && !GoesBack(search)) return null;
        Node node = search.Session.Nodes[search.Next];
        bool isBegun = search.Candidates is not null;
        List<Node> candidates = search.Candidates ??= Begin(search, node);

        // Every scan is asked for at once, so none of these may stop at the first that is lacking.
        double path = candidates is [] ? 0 : PathOf(node), around = (path + path / Submap.ViewsAlong) / 2;
        List<Node> lacking = search.IsPeer
            ? candidates is [_, ..] && Lacks(node, path, 0, node.Row) ? candidates : []
            : candidates.FindAll(match => Lacks(match, around, around, node.Row));
        if (lacking.Exists(match => search.IsPeer || !SearchOf(match).IsSilent)) return isBegun ? null : [];

        foreach (Node match in lacking) search.Postponed.TryAdd(SearchOf(match), search.Next);
        (search.Candidates, search.Next) = (null, search.Next + 1);
        return candidates.Count > lacking.Count ? Close(search, node, candidates.Except(lacking)) : [];
    }

    /// <summary>Once a silent robot has sent all that was wanted, the queries that did without are searched again.</summary>
    private static bool GoesBack(SessionSearch search)
    {
        foreach (var (peer, first) in search.Postponed.Where(postponed => postponed.Key.Wanted.Count == 0).ToList())
        {
            search.Postponed.Remove(peer);
            (search.Next, search.Closer) = (Math.Min(search.Next, first), null);
        }
        return search.Next < search.Session.Nodes.Count;
    }

    /// <summary>Returns where the hypotheses and the graph put the query, and the places that it looks like.</summary>
    private List<Node> Begin(SessionSearch search, Node node)
    {
        foreach (SessionSearch other in Searches)
            other.Session.IsHidden = !search.PairsWith(other) || other.Session.Nodes[0].Row > node.Row;
        if (Searches.All(other => other.Session.IsHidden)) return [];

        if (search.Closer is null && Searches.Count(other => other.Closer is not null) >= MostClosers)
            Searches.FirstOrDefault(other => other.Closer is not null && other.Next == other.Session.Nodes.Count)?.Closer = null;
        search.Closer ??= new VerifiedCloser(new LoopContext(_options, _proxies, _graph, _verifier), LoopModel.Fitted);
        Place place = _store.Read(node.Row);
        List<Node> predicted = [.. search.Closer.Begin(new Query(place, node, node.Row))
            .Select(row => _graph.Rows[row]).Where(match => !match.Session.IsHidden).Distinct()];
        bool canSearch = IsSketched(node) && (search.IsPeer || place.HasScan);
        return canSearch ? [.. predicted, .. _sketches.Search(node, place, search.IsPeer, predicted)] : predicted;
    }

    /// <summary>Returns whether a submap of another robot's keyframe lacks scans, which are then wanted.</summary>
    private bool Lacks(Node node, double behindMetres, double aheadMetres, int lastRow)
    {
        SessionSearch search = SearchOf(node);
        bool lacks = false;
        foreach (Node donor in search.DonorsAround(node, behindMetres, aheadMetres, lastRow).Where(at => !_fetched.Contains(at)))
        {
            if (!search.Wanted.Contains(donor.Index) && _store.ReadRings(donor.Row) is not []) _fetched.Add(donor);
            else (_, lacks) = (search.Wanted.Add(donor.Index), true);
        }
        return lacks;
    }

    private List<LoopStatus> Close(SessionSearch search, Node node, IEnumerable<Node> matches)
    {
        Place place = _proxies.Read(node.Row);
        if (!place.HasScan) return [];

        _registrar.Rings.SetQuery(place.Rings);
        List<Candidate> shortlist = [..
            from match in matches
            let rings = _proxies.ReadRings(match.Row)
            where rings is not []
            let turn = _registrar.Rings.Compare(rings)
            orderby turn.Distance
            select new Candidate(match.Row, turn.Distance, turn.Yaw)];
        return search.Closer!.Close(new Query(place, node, node.Row), shortlist);
    }
}
