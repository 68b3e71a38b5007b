using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using RadLoc.Gnss;
using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Loops;

internal sealed record LoopSearch(
    IReadOnlyList<LoopStatus> Changes, IReadOnlyList<Verdict> Verdicts, TimeSpan Searching, TimeSpan Registering);

/// <summary>Closes loops between each new place and the stored ones, and stores it unless the store is read-only.</summary>
internal sealed class LoopFinder : IDisposable
{
    private readonly IKeyframeStore _store;
    private readonly DetectorOptions _options;
    private readonly Pipeline _pipeline;
    private readonly Verifier _verifier;
    private IShortlister _places;
    private ILoopCloser _closer;

    public LoopFinder(DetectorOptions options, IKeyframeStore store, Pipeline? pipeline = null)
    {
        FloatImage.LimitThreads(options.Threads);
        (_store, _options, _pipeline) = (store, options, pipeline ?? Pipeline.For(options));
        _verifier = _pipeline.NewVerifier(Registrar = _pipeline.NewRegistrar());
        ExclusionMetres = options.ExclusionDistance;
        Load();
        store.Revised += Adopt;
    }

    public double ExclusionMetres { get; set; }

    /// <summary>Shared with whoever describes the places, so that a query's spectrum is computed once.</summary>
    public Registrar Registrar { get; }

    /// <summary>It is replaced when the store is pruned.</summary>
    public LoopGraph Graph { get; private set; }

    /// <summary>Makes the store's next row searchable, where someone else has added it.</summary>
    public void Index(PlaceKeys keys)
    {
        Graph.Add(keys.Keyframe, isStored: true);
        _places.Add(keys.Bands, keys.Signature);
    }

    /// <summary>Takes the places of a session in their order.</summary>
    /// <param name="place">The query.</param>
    /// <param name="rowLimit">Only the rows below this are searched.</param>
    public LoopSearch Add(Place place, int rowLimit = int.MaxValue)
    {
        if (_store.PruneIfDue()) Load();
        if (!place.HasScan)
        {
            _store.Add(place, []);
            Index(new PlaceKeys(place.Keyframe, place.Bands, place.Signature));
            return new LoopSearch([], [], default, default);
        }
        long start = Stopwatch.GetTimestamp();
        Node node = Graph.Add(place.Keyframe, isStored: !_store.IsReadOnly);
        var query = new Query(place, node, Math.Min(rowLimit, Graph.RowLimit(node, ExclusionMetres)));
        List<Candidate> shortlist = _places.Shortlist(query, _closer.Begin(query), _closer.WantsSearch);

        long listed = Stopwatch.GetTimestamp();
        List<LoopStatus> changes = _closer.Close(query, shortlist);
        TimeSpan registering = Stopwatch.GetElapsedTime(listed);

        if (!_store.IsReadOnly)
        {
            _store.Add(place, changes);
            _places.Add(place.Bands, place.Signature);
        }
        return new LoopSearch(
            changes,
            shortlist.ConvertAll(candidate => candidate.VerdictOn(Graph.Rows[candidate.Row].Id)),
            Stopwatch.GetElapsedTime(start, listed),
            registering);
    }

    /// <summary>The stored keyframes that look most like a place, and these others, best first. It adds nothing.</summary>
    public IEnumerable<Node> Shortlist(Place place, IEnumerable<Node> others) =>
        _places.Shortlist(place, others.Select(node => node.Row)).Select(found => Graph.Rows[found.Row]);

    /// <summary>Takes GNSS fixes on places that it was given.</summary>
    public void Add(IEnumerable<KeyframeFix> fixes)
    {
        foreach (KeyframeFix fix in fixes)
            if (Index(fix) && !_store.IsReadOnly) _store.Add(fix);
    }

    public void Dispose()
    {
        _store.Revised -= Adopt;
        Registrar.Dispose();
        _verifier.Dispose();
        (_closer as IDisposable)?.Dispose();
    }

    [MemberNotNull(nameof(Graph), nameof(_places), nameof(_closer))]
    private void Load()
    {
        (_closer as IDisposable)?.Dispose();
        Graph = new LoopGraph(_options.OdometryDrift);
        var context = new LoopContext(_options, _store, Graph, _verifier);
        (_places, _closer) = (_pipeline.NewShortlister(context), _pipeline.NewCloser(context));
        foreach (PlaceKeys keys in _store.ReadKeys()) Index(keys);
        Adopt(_store.ReadLoops());
        foreach (KeyframeFix fix in _store.ReadFixes()) Index(fix);
    }

    private void Adopt(IEnumerable<LoopStatus> statuses)
    {
        foreach (LoopStatus status in statuses) Graph.Adopt(status);
    }

    /// <summary>Returns whether its keyframe is still there.</summary>
    private bool Index(KeyframeFix fix)
    {
        if (Graph.Find(fix.Keyframe) is not { } node) return false;
        Graph.Fixes.Add(node, fix);
        return true;
    }
}
