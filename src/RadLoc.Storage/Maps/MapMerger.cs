using RadLoc.Graph;
using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Storage.Maps;

/// <summary>What came of adding one map to the others.</summary>
/// <param name="NewSessions">How many of its sessions were not there already.</param>
/// <param name="Found">How many loops were found between it and the maps before it.</param>
/// <param name="Kept">Those that agree with each other and with both maps.</param>
internal sealed record MergeStep(int NewSessions, int Found, IReadOnlyList<LoopConstraint> Kept);

/// <summary>Copies maps into one, and finds the loops between them.</summary>
internal sealed class MapMerger(MapFile merged, IReadOnlyList<MapFile> sources)
{
    private readonly KeyframeGraph _copied = new();

    /// <summary>Called with each keyframe's search among the maps before its own.</summary>
    public Action<LoopSearch>? Searched { get; init; }

    /// <summary>Takes the sources in order, and yields as each is done.</summary>
    public IEnumerable<MergeStep> Merge() => sources.Select(Add);

    /// <summary>
    /// The found loops that one solution of the whole graph can honour. A session is not linked by a single loop, nor when
    /// a third of its loops tell another story, for then it is not plain which story is true.
    /// </summary>
    public static IEnumerable<LoopConstraint> Consistent(
        IEnumerable<Keyframe> keyframes, IEnumerable<LoopConstraint> known, IReadOnlyList<LoopConstraint> found)
    {
        if (found.Count == 0) return [];
        HashSet<LoopConstraint> honoured = [.. new KeyframeGraph(keyframes, known.Concat(found)).Solve().TrustedLoops];
        return from loop in found
               group loop by loop.Query.Session into ofSession
               let agreeing = ofSession.Where(honoured.Contains).ToList()
               where agreeing.Count > 1 && 3 * agreeing.Count > 2 * ofSession.Count()
               from loop in agreeing
               select loop;
    }

    private MergeStep Add(MapFile source)
    {
        List<MapSession> sessions = [.. source.Sessions.Where(session => IsBestCopy(source, session))];
        List<LoopConstraint> found = merged.Count == 0 ? [] : FindLoops(source, sessions);

        foreach (MapSession session in sessions) merged.Append(PlacesOf(source, session), [], session);
        foreach (Keyframe keyframe in merged.ReadKeyframes()) _copied.Add(keyframe);
        // A loop of an earlier source may have waited for a session that only this one holds in full.
        bool IsCopied(KeyframeId id) => _copied.Has(id.Session, id.Index);
        var own = sources.SelectMany(map => map.ReadLoops()).Where(at => IsCopied(at.Loop.Match) && IsCopied(at.Loop.Query));
        merged.Append([], [.. own.Where(_copied.Add)], origin: null);

        List<LoopConstraint> kept = [.. Consistent(merged.ReadKeyframes(), merged.ReadStandingLoops(), found).Where(_copied.Add)];
        merged.Append([], kept.ConvertAll(loop => new LoopStatus(loop, LoopState.Accepted)), origin: null);
        return new MergeStep(sessions.Count, found.Count, kept);
    }

    /// <summary>
    /// Maps that were continued from one file share its sessions, and one copy may have been taken mid-session.
    /// </summary>
    private bool IsBestCopy(MapFile source, MapSession session) => source == sources
        .MaxBy(map => map.Sessions.FirstOrDefault(other => other.Id == session.Id)?.Count ?? 0);

    private List<LoopConstraint> FindLoops(MapFile source, List<MapSession> sessions)
    {
        using var finder = new LoopFinder(merged.Options, new ReadOnlyView(merged));
        List<LoopConstraint> found = [];
        foreach (Place place in sessions.SelectMany(session => PlacesOf(source, session)))
        {
            LoopSearch search = finder.Add(place);
            Searched?.Invoke(search);
            found.AddRange(LoopStatus.Standing(search.Changes));
        }
        return found;
    }

    private static IEnumerable<Place> PlacesOf(MapFile map, MapSession session) => map.RowsOf(session).Select(map.Read);

    private sealed class ReadOnlyView(IKeyframeStore store) : IKeyframeStore
    {
        public bool IsReadOnly => true;

        public IEnumerable<PlaceKeys> ReadKeys() => store.ReadKeys();

        public IEnumerable<LoopStatus> ReadLoops() => store.ReadLoops();

        public Place Read(int row) => store.Read(row);

        public byte[] ReadRings(int row) => store.ReadRings(row);

        public void Add(Place place, IReadOnlyList<LoopStatus> changes) =>
            throw new NotSupportedException("The view is read-only.");
    }
}
