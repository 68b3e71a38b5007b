using System.Diagnostics;
using RadLoc.Graph;
using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Loops;

internal sealed record LoopSearch(
    IReadOnlyList<LoopStatus> Changes, IReadOnlyList<Verdict> Verdicts, TimeSpan Searching, TimeSpan Registering);

/// <summary>Closes loops between each new place and the stored ones, and stores it unless the store is read-only.</summary>
internal sealed class LoopFinder : IDisposable
{
    private const int MaxRegistered = 3;

    private readonly DetectorOptions _options;
    private readonly IKeyframeStore _store;
    private readonly Route _route = new();
    private readonly Shortlister _places;
    private readonly Verifier _verifier;
    private readonly Consensus _consensus;
    private readonly PaperRegistrar? _paper;
    private Waypoint? _query;

    public LoopFinder(DetectorOptions options, IKeyframeStore store)
    {
        FloatImage.LimitThreads(options.Threads);
        (_options, _store, Registrar) = (options, store, new Registrar(options.Additions));
        _places = new Shortlister(options, store, _route, Registrar.Rings);
        _consensus = new Consensus(options, _route);
        _verifier = new Verifier(options, store, _route, Registrar, _consensus);
        _paper = options.IsPaper ? new PaperRegistrar(options.PaperRotation) : null;
        foreach (PlaceKeys keys in store.ReadKeys())
            _places.Add(Waypoint.After(_route.Last, keys.Keyframe), keys.Bands, keys.Signature);
        _route.Tie(LoopStatus.Standing(store.ReadLoops()));
    }

    /// <summary>Shared with whoever describes the places, so that a query's spectrum is computed once.</summary>
    public Registrar Registrar { get; }

    /// <summary>Takes the places of a session in their order.</summary>
    public LoopSearch Add(Place query)
    {
        long start = Stopwatch.GetTimestamp();
        _query = Waypoint.After(_query, query.Keyframe);
        _consensus.MoveTo(_query);
        int rowLimit = _route.RowLimit(_query, _options.ExclusionDistance);
        List<Candidate> shortlist = _places.Shortlist(query, _query, rowLimit, _consensus.Predict(_query, rowLimit));

        long listed = Stopwatch.GetTimestamp();
        List<LoopConstraint> loops = _paper is null ? Verify(shortlist, query, rowLimit) : TakeBest(shortlist, query, _paper);
        TimeSpan registering = Stopwatch.GetElapsedTime(listed);

        if (!_store.IsReadOnly)
        {
            _store.Add(query, loops.ConvertAll(loop => new LoopStatus(loop, LoopState.Accepted)));
            _places.Add(_query, query.Bands, query.Signature);
        }
        return new LoopSearch(
            loops.ConvertAll(loop => new LoopStatus(loop, LoopState.Accepted)),
            [.. shortlist.Select(candidate => candidate.Verdict)], Stopwatch.GetElapsedTime(start, listed), registering);
    }

    public void Dispose()
    {
        Registrar.Dispose();
        _paper?.Dispose();
    }

    private List<LoopConstraint> Verify(List<Candidate> shortlist, Place query, int rowLimit)
    {
        int budget = _options.Additions.HasFlag(Additions.SeveralCandidates) ? MaxRegistered : 1;
        List<Candidate> plausible = [];
        foreach (Candidate candidate in shortlist.OrderByDescending(candidate => candidate.IsPredicted))
        {
            // Where a confirmed run of loops goes on, a second loop into the same session would add nothing.
            if (budget == 0
                || plausible.Any(found => found.Match.Id.Session == candidate.Match.Id.Session && _consensus.Continues(found)))
                continue;
            if (!_consensus.CouldReach(candidate))
            {
                candidate.Rejection = Rejection.ContradictsOdometry;
                continue;
            }
            budget--;
            candidate.Rejection = _verifier.Judge(candidate, query, rowLimit);
            if (candidate.Rejection == Rejection.None) plausible.Add(candidate);
        }
        return _consensus.Decide(plausible);
    }

    private List<LoopConstraint> TakeBest(List<Candidate> shortlist, Place query, PaperRegistrar paper)
    {
        if (shortlist is not [Candidate best, ..]) return [];
        Place match = _store.Read(best.Row);
        CoarsePose found = paper.Register(match.Image, query.Image);
        best.Rejection = Rejection.None;
        return [best.Register(match, query, new UncertainPose(found.Pose, PaperRegistrar.Covariance), found.Score)];
    }
}
