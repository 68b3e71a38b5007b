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
    private const int MostRegistered = 3, MostClosers = 64;

    private readonly DetectorOptions _options;
    private readonly IKeyframeStore _store;
    private readonly LendingStore _lending;
    private readonly LoopGraph _graph;
    private readonly SketchSearch _search;
    private readonly Registrar _registrar;
    private readonly Verifier _verifier;
    private readonly OrderedDictionary<Guid, Track> _tracks = [];
    private readonly HashSet<Node> _fetched = [];
    private int _turn;

    public FleetFinder(DetectorOptions options, IKeyframeStore store)
    {
        (_options, _store, _graph) = (options, store, new LoopGraph(options.OdometryDrift));
        _lending = new LendingStore(store, _graph, node => TrackOf(node) is { IsPeer: true } peer ? peer.LenderOf(node) : null);
        _search = new SketchSearch(options, store);
        _registrar = new Registrar(options.Additions);
        _verifier = new Verifier(_registrar, options.Additions);
    }

    public IReadOnlyList<Track> Tracks => _tracks.Values;

    /// <summary>Takes the store's next row.</summary>
    /// <param name="keys">Empty for another robot's keyframe that has no sketch.</param>
    /// <param name="isPeer">Whether another robot has the session's scans.</param>
    /// <param name="searched">How many of the session's keyframes were searched in an earlier run.</param>
    public void Index(PlaceKeys keys, bool isPeer, uint searched)
    {
        Node node = _graph.Add(keys.Keyframe, isStored: true);
        if (!_tracks.TryGetValue(node.Session.Id, out Track? track))
            _tracks[node.Session.Id] = track = new Track(node.Session, isPeer) { Next = int.CreateSaturating(searched) };
        if (track.Add(node, hasKeys: keys.Signature is not [], () => _store.Read(node.Row).Scale))
            _search.Add(node, keys, isPeer);
    }

    /// <summary>Null if there is no such keyframe.</summary>
    public Node? Find(Guid session, uint index) => _tracks.GetValueOrDefault(session)?.Session.Find(index);

    public Track? TrackOf(Guid session) => _tracks.GetValueOrDefault(session);

    public bool IsSketched(Node node) => TrackOf(node).LenderOf(node) == node;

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
        TrackOf(node).Wanted.Remove(node.Index);
        TrackOf(node).IsSilent = false;
    }

    /// <summary>
    /// Takes one session one query further, and returns the loops that are accepted or withdrawn. Null if none can go on.
    /// </summary>
    public List<LoopStatus>? Step()
    {
        for (int tried = 0; tried < _tracks.Count; tried++)
        {
            _turn = (_turn + 1) % _tracks.Count;
            if (Step(Tracks[_turn]) is { } changes) return changes;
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
        _search.Dispose();
        _verifier.Dispose();
        _registrar.Dispose();
    }

    private Track TrackOf(Node node) => _tracks[node.Session.Id];

    /// <summary>The path that the submaps of a query cover.</summary>
    private double PathOf(Node query) => Submap.PathAt(
        _lending.Read(query.Row) is var place && place.HasScan ? place.Scale : Sketch.ScaleOf(place.Sketch));

    private List<LoopStatus>? Step(Track track)
    {
        if (track.Next >= track.Session.Nodes.Count && !GoesBack(track)) return null;
        Node node = track.Session.Nodes[track.Next];
        bool isBegun = track.Candidates is not null;
        List<Node> candidates = track.Candidates ??= Begin(track, node);

        // Every scan is asked for at once, so none of these may stop at the first that is lacking.
        double path = candidates is [] ? 0 : PathOf(node), around = (path + path / Submap.ViewsAlong) / 2;
        List<Node> lacking = track.IsPeer
            ? candidates is [_, ..] && Lacks(node, path, 0, node.Row) ? candidates : []
            : candidates.FindAll(match => Lacks(match, around, around, node.Row));
        if (lacking.Exists(match => track.IsPeer || !TrackOf(match).IsSilent)) return isBegun ? null : [];

        foreach (Node match in lacking) track.Postponed.TryAdd(TrackOf(match), track.Next);
        (track.Candidates, track.Next) = (null, track.Next + 1);
        return candidates.Count > lacking.Count ? Close(track, node, candidates.Except(lacking)) : [];
    }

    /// <summary>Once a silent robot has sent all that was wanted, the queries that did without are searched again.</summary>
    private static bool GoesBack(Track track)
    {
        foreach (var (peer, first) in track.Postponed.Where(postponed => postponed.Key.Wanted.Count == 0).ToList())
        {
            track.Postponed.Remove(peer);
            (track.Next, track.Closer) = (Math.Min(track.Next, first), null);
        }
        return track.Next < track.Session.Nodes.Count;
    }

    /// <summary>Returns where the hypotheses and the graph put the query, and the places that it looks like.</summary>
    private List<Node> Begin(Track track, Node node)
    {
        foreach (Track other in Tracks) other.Session.IsHidden = !track.PairsWith(other) || other.Session.Nodes[0].Row > node.Row;
        if (Tracks.All(other => other.Session.IsHidden)) return [];

        if (track.Closer is null && Tracks.Count(other => other.Closer is not null) >= MostClosers)
            Tracks.FirstOrDefault(other => other.Closer is not null && other.Next == other.Session.Nodes.Count)?.Closer = null;
        track.Closer ??= new VerifiedCloser(_options, _lending, _graph, _verifier, MostRegistered);
        Place place = _store.Read(node.Row);
        List<Node> predicted = [.. track.Closer.Begin(new Query(place, node, node.Row))
            .Select(row => _graph.Rows[row]).Where(match => !match.Session.IsHidden).Distinct()];
        bool canSearch = IsSketched(node) && (track.IsPeer || place.HasScan);
        return canSearch ? [.. predicted, .. _search.Search(node, place, track.IsPeer, predicted)] : predicted;
    }

    /// <summary>Returns whether a submap of another robot's keyframe lacks scans, which are then wanted.</summary>
    private bool Lacks(Node node, double behindMetres, double aheadMetres, int lastRow)
    {
        Track track = TrackOf(node);
        bool lacks = false;
        foreach (Node lender in track.LendersAround(node, behindMetres, aheadMetres, lastRow).Where(at => !_fetched.Contains(at)))
        {
            if (!track.Wanted.Contains(lender.Index) && _store.ReadRings(lender.Row) is not []) _fetched.Add(lender);
            else (_, lacks) = (track.Wanted.Add(lender.Index), true);
        }
        return lacks;
    }

    private List<LoopStatus> Close(Track track, Node node, IEnumerable<Node> matches)
    {
        Place place = _lending.Read(node.Row);
        if (!place.HasScan) return [];

        _registrar.Rings.SetQuery(place.Rings);
        List<Candidate> shortlist = [..
            from match in matches
            let rings = _lending.ReadRings(match.Row)
            where rings is not []
            let turn = _registrar.Rings.Compare(rings)
            orderby turn.Distance
            select new Candidate(match.Row, turn.Distance, turn.Yaw)];
        return track.Closer!.Close(new Query(place, node, node.Row), shortlist);
    }
}
