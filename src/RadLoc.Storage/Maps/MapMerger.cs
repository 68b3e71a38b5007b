using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Storage.Maps;

/// <summary>What came of adding one map to the others.</summary>
/// <param name="NewSessions">How many of its sessions were not there already.</param>
/// <param name="Found">How many loops were found between it and the maps before it.</param>
/// <param name="Kept">Those that were not withdrawn.</param>
internal sealed record MergeStep(int NewSessions, int Found, IReadOnlyList<LoopConstraint> Kept);

/// <summary>Copies maps into one, and finds the loops between them.</summary>
internal sealed class MapMerger(MapFile merged, IReadOnlyList<MapFile> sources)
{
    /// <summary>Called with each keyframe's search among the maps before its own.</summary>
    public Action<LoopSearch>? Searched { get; init; }

    /// <summary>Takes the sources in order, and yields as each is done.</summary>
    public IEnumerable<MergeStep> Merge()
    {
        foreach (MapFile source in sources) OldSessionCalibration.Apply(source);
        return sources.Select(Add);
    }

    private MergeStep Add(MapFile source)
    {
        List<MapSession> sessions = [.. source.Sessions.Where(session => IsFullest(source, session))];
        var copy = new Copy(merged);
        using var finder = new LoopFinder(merged.Options, copy);

        // A loop of an earlier source may have waited for a session that only this one holds in full.
        List<LoopStatus> own = [.. LoopStatus.Latest(sources.SelectMany(map => map.ReadLoops()))];
        ILookup<KeyframeId, LoopStatus> ownAt = own
            .SelectMany(status => new[] { status.Loop.Match, status.Loop.Query }, KeyValuePair.Create)
            .ToLookup(end => end.Value, end => end.Key);
        bool IsCopied(LoopStatus status) => merged.Has(status.Loop.Match) && merged.Has(status.Loop.Query);

        ILookup<KeyframeId, KeyframeFix> fixesAt = source.ReadFixes().ToLookup(fix => fix.Keyframe);
        List<LoopStatus> changes = [];
        int earlierRows = merged.Count;
        foreach (MapSession session in sessions)
        {
            List<MapFile> copies = [.. sources.Where(map => map.Has(session.Id)).OrderBy(map => map != source)];
            copy.Origin = copies.Select(map => map.SessionOf(session.Id)).MinBy(record => record.IsPeer);
            foreach (Place place in PlacesOf(session.Id, copies))
            {
                LoopSearch search = finder.Add(place, earlierRows);
                finder.Add(fixesAt[place.Keyframe.Id]);
                if (earlierRows > 0) Searched?.Invoke(search);
                changes.AddRange(search.Changes);
                foreach (LoopStatus status in ownAt[place.Keyframe.Id].Where(IsCopied)) finder.Graph.Adopt(status);
            }
        }
        bool IsNew(KeyframeId id) => sessions.Exists(session => session.Id == id.Session) && merged.Has(id);
        List<Anchor> anchors = [.. merged.Graph.ReadAnchors(), .. AnchorsOf(source).Where(anchor => IsNew(anchor.Keyframe))];
        merged.Change(durable: false, () =>
        {
            merged.Graph.ReplaceAnchors(anchors);
            foreach (Constraint edge in source.Graph.ReadConstraints().Where(c => merged.Has(c.From) && merged.Has(c.To)))
                if (IsNew(edge.From) || IsNew(edge.To)) merged.Graph.Insert(edge);
        });

        // A new loop that did not last was never published, so it leaves no trace.
        Dictionary<(KeyframeId, KeyframeId), uint> stored = merged.ReadLoops().ToDictionary(at => at.Ends, at => at.Revision);
        HashSet<(KeyframeId, KeyframeId)> known = [.. stored.Keys, .. own.Select(status => status.Ends)];
        List<LoopStatus> found = [.. LoopStatus.Latest(changes).Where(status => !known.Contains(status.Ends))];
        List<LoopStatus> news = [.. LoopStatus.Latest(own.Where(IsCopied).Concat(changes))
            .Where(status => stored.TryGetValue(status.Ends, out uint revision)
                ? status.Revision > revision
                : status.IsAccepted || known.Contains(status.Ends))];
        merged.Append([], news, origin: null);
        return new MergeStep(sessions.Count, found.Count, [.. LoopStatus.Standing(found)]);
    }

    /// <summary>The first map gives the merged one its frame.</summary>
    private IEnumerable<Anchor> AnchorsOf(MapFile source)
    {
        MapFrame.Pin(source);
        Guid frame = source == sources[0] ? Anchor.MapFrame : Guid.NewGuid();
        return source.Graph.ReadAnchors()
            .Select(anchor => anchor.Frame == Anchor.MapFrame ? anchor with { Frame = frame } : anchor);
    }

    /// <summary>
    /// Maps that were continued from one file share its sessions, and one copy may have been taken mid-session.
    /// </summary>
    private bool IsFullest(MapFile source, MapSession session) => source == sources.Where(map => map.Has(session.Id))
        .MaxBy(map => (map.SessionOf(session.Id).Count, !map.SessionOf(session.Id).IsPeer));

    /// <summary>Every keyframe that any copy of a session has, with its scan if any has that.</summary>
    private static IEnumerable<Place> PlacesOf(Guid session, List<MapFile> copies)
    {
        Keyframe? before = null;
        var ids = copies.SelectMany(map => map.RowsOf(map.SessionOf(session)).Select(row => map.KeyframeAt(row).Id));
        foreach (KeyframeId id in ids.DistinctBy(id => id.Index).OrderBy(id => id.Index))
        {
            List<MapFile> holders = copies.FindAll(map => map.Has(id));
            MapFile best = holders.MaxBy(map => (map.HasScan(map.RowOf(id)), !map.SessionOf(session).IsPeer))!;
            Place place = best.Read(best.RowOf(id));

            // A step leads from the last keyframe of its own copy, and copies may have been pruned differently.
            if (before is not null && !best.Has(before.Id))
            {
                Keyframe? direct =
                    holders.Find(map => map.Has(before.Id)) is { } other ? other.KeyframeAt(other.RowOf(id)) : null;
                Pose2 step = direct?.FromPrevious ?? before.Pose.To(place.Keyframe.Pose);
                Covariance3 covariance =
                    direct?.FromPreviousCovariance ?? Covariance3.FromSigmas(0.1, 0.01).Times(1 + step.Length);
                place =
                    place with { Keyframe = place.Keyframe with { FromPrevious = step, FromPreviousCovariance = covariance } };
            }
            yield return place;
            before = place.Keyframe;
        }
    }

    /// <summary>Adds places with the record of the session that they come from. Their loops follow once all is known.</summary>
    private sealed class Copy(MapFile store) : IKeyframeStore
    {
        public MapSession? Origin { get; set; }

        public bool IsReadOnly => false;

        public IEnumerable<PlaceKeys> ReadKeys() => store.ReadKeys();

        public IEnumerable<LoopStatus> ReadLoops() => store.ReadLoops();

        public IEnumerable<KeyframeFix> ReadFixes() => store.ReadFixes();

        public void Add(KeyframeFix fix) => store.Add(fix);

        public Place Read(int row) => store.Read(row);

        public byte[] ReadRings(int row) => store.ReadRings(row);

        public void Add(Place place, IReadOnlyList<LoopStatus> changes) => store.Append([place], [], Origin);
    }
}
