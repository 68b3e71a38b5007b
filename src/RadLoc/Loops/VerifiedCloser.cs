using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>
/// The default method. It tests the hypotheses where they put the vehicle, tries the places that look most alike, and leaves
/// what to believe to the <see cref="HypothesisTracker"/>.
/// </summary>
internal class VerifiedCloser(LoopContext context, LoopModel model) : ILoopCloser
{
    /// <summary>For one query. Hypotheses get all but one of them.</summary>
    public const int MostRegistered = 3;

    /// <summary>
    /// Within this share of a place, a keyframe shows little that is new. So a search that found nothing is not repeated. Nor is
    /// a probe, which tries a place that the graph rules out, in case that is a rival or the odometry is wrong.
    /// </summary>
    private const double SameView = 2.0 / 3;

    private readonly LoopGraph _graph = context.Graph;
    private readonly HypothesisTracker _tracker = new(context.Graph);
    private readonly CandidateJudge _judge = new(context, model);
    private readonly List<Prediction> _predictions = [];
    private readonly List<Loop> _found = [];
    private Node? _probedAt, _searchedInVain;
    private double _placeMetres, _offsetMetres;

    public bool WantsSearch { get; private set; }

    /// <summary>Whether the query has a loop that continues an accepted hypothesis.</summary>
    private bool IsOnMap => _found.Exists(loop => loop.Hypothesis.State == LoopState.Accepted);

    public IEnumerable<int> Begin(Query query)
    {
        bool wasOnMap = IsOnMap;
        (_placeMetres, _offsetMetres) =
            (Place.SizeAt(query.Place.Scale), CandidateJudge.MostOffset(context.Options, query.Place));
        _found.Clear();
        _predictions.Clear();
        _tracker.MoveTo(query.Node);
        IEnumerable<Node> expected = Predict(query, wasOnMap);

        // A vehicle that knows where it is looks around only for rivals and other sessions, when it needs its submap anyway.
        WantsSearch = wasOnMap && _predictions is [{ By: { State: LoopState.Accepted } followed }, ..]
            ? followed.IsDueAt(query.Node)
            : !(_searchedInVain?.PathTo(query.Node) < SameView * _placeMetres);
        return expected.Select(node => node.Row);
    }

    public List<LoopStatus> Close(Query query, List<Candidate> shortlist)
    {
        _judge.MoveTo(query);
        List<(Hypothesis Tested, bool ScansDisagree)> misses = [];
        int tried = 0;
        foreach (Prediction prediction in _predictions)
        {
            if (IsOnMap && prediction.By?.State != LoopState.Pending && IsLinkedTightly(prediction.Match)) continue;
            if (shortlist.Find(listed => listed.Row == prediction.Match.Row) is not { } candidate) continue;
            (tried, candidate.WasExpected) = (tried + 1, true);
            bool scansDisagree = JudgeAndRecord(candidate, prediction);
            if (prediction.By is { } tested && candidate.Loop?.Hypothesis != tested) misses.Add((tested, scansDisagree));
        }
        TryMostAlike(query, shortlist, Math.Max(1, MostRegistered - tried));
        if (WantsSearch) _searchedInVain = shortlist is [{ IsHopeless: true }, ..] ? query.Node : null;

        foreach (var (tested, scansDisagree) in misses) _tracker.Miss(tested, scansDisagree && !IsOnMap);
        List<LoopStatus> changes = _tracker.Decide();
        foreach (Candidate candidate in shortlist)
            if (candidate is { Loop: { } loop, Rejection: Rejection.Unconfirmed }) candidate.Rejection = FateOf(loop);
        return changes;
    }

    /// <summary>Returns the keyframes near which the hypotheses, the graph and GNSS put the query.</summary>
    protected virtual IEnumerable<Node> Predict(Query query, bool wasOnMap)
    {
        foreach (Prediction prediction in _tracker.Predict(_offsetMetres, query.RowLimit))
            if (_predictions.Count < MostRegistered - 1 && IsNew(prediction)) _predictions.Add(prediction);
        if ((!wasOnMap || _predictions is not [{ By.State: LoopState.Accepted }, ..])
            && _tracker.PredictByGraph(_offsetMetres, query.RowLimit) is { } nearby && IsNew(nearby))
            _predictions.Add(nearby);
        IEnumerable<Node> byFixes = wasOnMap ? [] : _graph.Fixes.Near(query.Node, _offsetMetres, query.RowLimit);
        return _predictions.Select(prediction => prediction.Match).Concat(byFixes.Take(MostRegistered));
    }

    private static Rejection FateOf(Loop loop) =>
        loop.State == LoopState.Accepted ? Rejection.None
        : loop.Hypothesis.PendingReason == PendingReason.ContradictsGraph ? Rejection.ContradictsOdometry
        : loop.Hypothesis.PendingReason == PendingReason.Rival ? Rejection.Ambiguous
        : loop.Hypothesis.State == LoopState.Accepted && loop.IsRedundant() ? Rejection.Outscored
        : Rejection.Unconfirmed;

    private bool IsNew(Prediction prediction) => !_predictions.Exists(other => other.Match == prediction.Match
        || (other.Match.PathTo(prediction.Match) < _placeMetres && (prediction.By is null || prediction.By == other.By)));

    private bool IsLinkedTightly(Node match) =>
        _tracker.Paths.From(match, HypothesisTracker.GraphReachMetres)?.Pose.Covariance.WorstSigma < 2;

    private void TryMostAlike(Query query, List<Candidate> shortlist, int tries)
    {
        bool mayProbe = !(_probedAt?.PathTo(query.Node) < SameView * _placeMetres);
        foreach (Candidate candidate in shortlist)
        {
            if (tries <= 0 || (IsOnMap && !mayProbe)) return;
            Node match = _graph.Rows[candidate.Row];
            if (candidate.Constraint is not null || _found.Exists(loop => loop.Match.PathTo(match) < _placeMetres)) continue;

            Expectation? expected = _tracker.Paths.From(match, HypothesisTracker.GraphReachMetres);
            double reach = _offsetMetres + _placeMetres / 2;
            bool isOutOfReach = (expected is not null && !(expected.Climb.IsLevel && Agreement.CouldHold(expected.Pose, reach)))
                || _graph.Fixes.AreApart(match, query.Node, reach);
            if (isOutOfReach && (IsOnMap || !mayProbe))
            {
                candidate.Rejection = Rejection.ContradictsOdometry;
                continue;
            }
            if (IsOnMap && expected?.Pose.Covariance.WorstSigma < 2) continue;
            tries--;
            if (candidate.IsHopeless)
            {
                candidate.Rejection = Rejection.WeakCorrelation;
                continue;
            }
            if (isOutOfReach || IsOnMap) (_probedAt, mayProbe) = (query.Node, false);
            JudgeAndRecord(candidate, prediction: null);
        }
    }

    /// <summary>Gives its loop to a hypothesis. Returns whether the scans show another place than the prediction.</summary>
    private bool JudgeAndRecord(Candidate candidate, Prediction? prediction)
    {
        var (loop, scansDisagree) = _judge.Judge(candidate, _graph.Rows[candidate.Row], prediction);
        if (loop is null) return scansDisagree;

        // Two keyframes of one visit often give the same answer.
        if (_found.Find(other => LoopGraph.IsNear(other, loop.Match, loop.Query)
            && Agreement.Holds(other.Predict(loop.Match, loop.Query), loop.Registered)) is { } same)
        {
            same.Hypothesis.Corroborate(loop);
            candidate.Rejection = Rejection.Outscored;
        }
        else if (_tracker.Extend(loop) || (loop.IsNewView && _tracker.Open(loop)))
        {
            _found.Add(candidate.Loop = loop);
            if (loop.MayBePublished) candidate.Rejection = Rejection.Unconfirmed;
        }
        return scansDisagree;
    }
}
