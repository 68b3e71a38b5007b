namespace RadLoc.Hypotheses;

/// <summary>A stored keyframe near which a hypothesis, or the graph as a whole, puts the query.</summary>
/// <param name="Match">The keyframe.</param>
/// <param name="Pose">The query's, in the match's frame.</param>
/// <param name="By">The hypothesis that is put to the test there, if any.</param>
internal sealed record Prediction(Node Match, UncertainPose Pose, Hypothesis? By);

/// <summary>Why a hypothesis is not accepted.</summary>
internal enum PendingReason
{
    None,
    TooLittleEvidence,
    Rival,
    ContradictsGraph,
}

/// <summary>
/// Follows one vehicle through a <see cref="LoopGraph"/>. It gathers the vehicle's loops into hypotheses, accepts those that
/// the evidence settles, and withdraws those that later driving speaks against.
/// </summary>
internal sealed class HypothesisTracker(LoopGraph graph)
{
    /// <summary>99 %.</summary>
    public const double AcceptLogOdds = 4.6;

    /// <summary>A loop of an accepted hypothesis is published from this probability on.</summary>
    public const double LeastProbability = 0.9;

    /// <summary>No single view is believed, however good.</summary>
    private const double LeastSpanMetres = Hypothesis.ViewMetres / 2;

    // How far beyond its last loop a hypothesis is still followed.
    private const double AcceptedReachMetres = 200, PendingReachMetres = 15;

    /// <summary>Beyond this much odometry, the graph says too little of where the vehicle is to point at a keyframe.</summary>
    public const double GraphReachMetres = 1500;

    /// <summary>So many accepted hypotheses can give way to a stronger one.</summary>
    public const int MostOverturned = 4;

    private const int MostWaiting = 64;

    // Of the present session, in the order of their last loops.
    private readonly List<Hypothesis> _accepted = [], _waiting = [];
    private readonly Dictionary<Loop, LoopStatus> _changes = [];
    private readonly List<Hypothesis> _tested = [];
    private Node _query = null!;
    private PathSearch? _paths;

    /// <summary>From the present query, through the loops that were accepted before it.</summary>
    public PathSearch Paths => _paths ??= new PathSearch(_query, _ => true);

    public void MoveTo(Node query)
    {
        if (_query is not null && _query.Session != query.Session)
        {
            if (_query.Row < 0) graph.Forget(_query.Session);
            _accepted.Clear();
            _waiting.Clear();
        }
        if (_query?.Session != query.Session) Resume(query.Session);
        (_query, _paths) = (query, null);
        _accepted.RemoveAll(hypothesis => hypothesis.State != LoopState.Accepted);

        // A lone loop is kept only while it may still get a neighbour.
        _waiting.RemoveAll(waiting => waiting.Loops.Count == 1 && waiting.Last.Query.PathTo(query) > PendingReachMetres);
        _waiting.RemoveRange(0, Math.Max(0, _waiting.Count - MostWaiting));
        if (query.Row < 0) ForgetFarBehind();
    }

    /// <summary>Where each hypothesis that is still followed puts the query, the best believed first.</summary>
    public IEnumerable<Prediction> Predict(double withinMetres, int rowLimit) =>
        from hypothesis in Recent(_accepted, AcceptedReachMetres)
            .Concat(Recent(_waiting, PendingReachMetres).OrderByDescending(waiting => Math.Max(waiting.LogOdds, -99)))
        let last = hypothesis.Last
        let reach = 1.5 * last.Query.PathTo(_query) + 2 * withinMetres
        let match = last.Match.Session.Nearest(
            last.Match.Pose * last.Constraint.Pose * last.Query.Pose.To(_query.Pose),
            last.Match.Travelled - reach, last.Match.Travelled + reach, withinMetres, rowLimit)
        where match is not null
        select new Prediction(match, last.Predict(match, _query), hypothesis);

    /// <summary>The mapped ground that odometry and all accepted loops put the query on.</summary>
    public Prediction? PredictByGraph(double withinMetres, int rowLimit)
    {
        if (Paths.Nearest(withinMetres, GraphReachMetres, rowLimit) is not { } match) return null;
        Expectation expected = Paths.From(match)!;
        return new Prediction(
            match, expected.Pose, Recent(_accepted, AcceptedReachMetres).FirstOrDefault(expected.Basis.Contains));
    }

    /// <summary>Adds a loop of the present query to the hypothesis that it continues. Returns whether there is one.</summary>
    public bool Extend(Loop loop)
    {
        foreach (List<Hypothesis> list in (ReadOnlySpan<List<Hypothesis>>)[_accepted, _waiting])
        {
            foreach (Hypothesis hypothesis in Recent(list, AcceptedReachMetres))
            {
                if (LoopGraph.Continues(hypothesis, loop) is not { } expected) continue;
                double logOdds = (Prior.Places(expected) ? loop.LogOddsGivenPose : loop.LogOdds)
                    + Prior.Of(expected, loop.Registered, graph.MappedMetres, loop.Scale).LogOdds;
                if (logOdds < 0) return false;

                // Loops across a hall are too long to publish, and say nothing of decks. So the height is the graph's.
                Climb? climb = list == _accepted ? Paths.From(loop.Match, GraphReachMetres)?.Climb : null;
                if (climb is { IsLevel: false }) continue;
                loop.GivenHypothesis = (float)Prior.Probability(logOdds);
                list.Remove(hypothesis);
                Join(loop, hypothesis, list);
                loop.Rise = climb?.Unexplained ?? loop.Rise;
                return true;
            }
        }
        return false;
    }

    /// <summary>Opens a hypothesis with a loop of the present query, unless no prior could make it likely.</summary>
    public bool Open(Loop loop)
    {
        double logOdds = loop.LogOdds + Prior.Of(loop.Registered, loop.Registered, graph.MappedMetres, loop.Scale).LogOdds;
        loop.GivenHypothesis = (float)Prior.Probability(logOdds);
        if (loop.GivenHypothesis < LeastProbability) return false;
        Join(loop, new Hypothesis(), _waiting);
        return true;
    }

    /// <summary>Records that a hypothesis was tested at the present query, and gave no loop.</summary>
    public void Miss(Hypothesis hypothesis, bool scansDisagree)
    {
        if (_tested.Contains(hypothesis)) return;
        hypothesis.Miss(_query, scansDisagree);
        _tested.Add(hypothesis);
    }

    /// <summary>
    /// Ends the present query. Returns the loops that are accepted or withdrawn now, each once, in the order driven.
    /// </summary>
    public List<LoopStatus> Decide()
    {
        bool graphChanged = false;
        foreach (Hypothesis hypothesis in _tested.FindAll(tested => tested.State == LoopState.Accepted))
        {
            hypothesis.Prior = WithFixes(hypothesis.Prior, hypothesis.Last, fewestFixes: 3);
            if (hypothesis.Prior == Prior.AgainstFixes && hypothesis.LogOdds < AcceptLogOdds)
                graphChanged |= Withdraw(hypothesis, "GNSS fixes put its two ends in different places");
            else if (hypothesis.Last.Query == _query) AcceptIfLikely(hypothesis.Last, hypothesis.LogOdds);
            else if (hypothesis.LogOdds < 0) graphChanged |= Withdraw(hypothesis, "later scans disagree with the map there");
        }

        // Every prior is taken first, since a rival's counts too.
        List<Hypothesis> open = _tested.FindAll(tested => tested.State != LoopState.Accepted && tested.Last.Query == _query);
        foreach (var (hypothesis, judgement) in open.ConvertAll(hypothesis => (hypothesis, Judge(hypothesis))))
            graphChanged |= _waiting.Contains(hypothesis) && TryAccept(hypothesis, graphChanged ? Judge(hypothesis) : judgement);

        // What was ambiguous may be settled now.
        foreach (Hypothesis hypothesis in graphChanged ? _waiting.ToArray().Reverse() : [])
            if (hypothesis.SpanMetres >= LeastSpanMetres && _waiting.Contains(hypothesis))
                TryAccept(hypothesis, Judge(hypothesis));

        List<LoopStatus> changes = [.. _changes.OrderBy(change => change.Key.Query.Index).Select(change => change.Value)];
        _changes.Clear();
        _tested.Clear();
        return changes;
    }

    /// <summary>Goes on following the hypotheses of a session that the graph was built with.</summary>
    private void Resume(Session session) => _accepted.AddRange(session.Junctions.SelectMany(junction => junction.Loops)
        .Where(loop => loop.Query.Session == session && loop.Hypothesis.State == LoopState.Accepted)
        .Select(loop => loop.Hypothesis).Distinct().OrderBy(hypothesis => hypothesis.Last.Query.Index));

    private Prior WithFixes(Prior prior, Loop loop, int fewestFixes) => prior.IsTight
        ? prior
        : prior.With(graph.Fixes.PriorOf(loop.Match, loop.Query, loop.Constraint.Pose, graph.MappedMetres, fewestFixes));

    private IEnumerable<Hypothesis> Recent(List<Hypothesis> hypotheses, double metres)
    {
        for (int at = hypotheses.Count - 1; at >= 0 && hypotheses[at].Last.Query.PathTo(_query) <= AcceptedReachMetres; at--)
            if (hypotheses[at].Last.Query.PathTo(_query) <= Math.Max(metres, 1.5 * LastStep())) yield return hypotheses[at];

        double LastStep() => _query.Session.Nodes is [.., var before, _] ? before.PathTo(_query) : 0;
    }

    private void Join(Loop loop, Hypothesis hypothesis, List<Hypothesis> list)
    {
        hypothesis.Add(loop);
        list.Add(hypothesis);
        if (!_tested.Contains(hypothesis)) _tested.Add(hypothesis);
    }

    /// <summary>
    /// A search of the whole graph is slow in a large one, and only a hypothesis about to be accepted needs it.
    /// </summary>
    private Judgement Judge(Hypothesis hypothesis)
    {
        Judgement nearby = Judge(hypothesis, GraphReachMetres);
        return Math.Max(hypothesis.LogOdds, hypothesis.Support) < AcceptLogOdds
            ? nearby
            : Judge(hypothesis, double.PositiveInfinity);
    }

    /// <summary>
    /// Takes the hypothesis's prior from the rest of the graph. Where that contradicts it, the weakest accepted hypotheses in
    /// the way are set aside until it does not.
    /// </summary>
    private Judgement Judge(Hypothesis hypothesis, double reachMetres)
    {
        Loop loop = hypothesis.Last;
        List<Hypothesis> opponents = [];
        while (true)
        {
            Expectation? expected =
                new PathSearch(loop.Query, other => !opponents.Contains(other)).From(loop.Match, reachMetres);
            Prior byGraph = expected is { Climb.IsLevel: false }
                ? Prior.Impossible
                : Prior.Of(expected?.Pose, loop.Measured, graph.MappedMetres, loop.Scale);
            loop.Rise = expected?.Climb.Unexplained ?? loop.Rise;
            hypothesis.Prior = WithFixes(byGraph, loop, fewestFixes: 1);
            if (byGraph != Prior.Impossible) return new Judgement(byGraph.IsTight ? expected!.Basis : [], opponents);

            Hypothesis? weakest = expected!.Basis.Where(other => !other.Last.Constraint.IsByHand).MinBy(other => other.LogOdds);
            if (weakest is null || opponents.Count == MostOverturned || weakest.LogOdds > hypothesis.Support + AcceptLogOdds)
                return new Judgement([], opponents);
            opponents.Add(weakest);
        }
    }

    private bool TryAccept(Hypothesis hypothesis, Judgement judgement)
    {
        double logOdds = hypothesis.LogOdds - judgement.Opponents.Sum(opponent => Math.Max(0, opponent.LogOdds));
        hypothesis.PendingReason =
            hypothesis.Prior == Prior.Impossible || (judgement.Opponents.Count > 0 && logOdds < AcceptLogOdds)
            ? PendingReason.ContradictsGraph
            : PendingReason.TooLittleEvidence;
        if (logOdds < AcceptLogOdds || hypothesis.SpanMetres < LeastSpanMetres) return false;

        // Of the hypotheses that cannot all be true, each gets its share of the probability.
        double againstRivals = Math.Log(1 + _waiting.Sum(other => Rivalry.OddsAgainst(hypothesis, other)));
        bool isRivalled = Math.Min(logOdds, Rivalry.MaxRivalLogOdds) - againstRivals < AcceptLogOdds;
        hypothesis.PendingReason = isRivalled ? PendingReason.Rival : PendingReason.None;

        // A known twin is a rival even before it is matched, until the vehicle has left it or the graph tells the two apart.
        if (!hypothesis.Prior.IsTight && hypothesis.Loops.Any(loop =>
            (loop.Match.HasTwin || loop.Query.HasTwin) && loop.Query.PathTo(hypothesis.Last.Query) <= Hypothesis.ViewMetres))
            hypothesis.PendingReason = PendingReason.Rival;
        if (hypothesis.PendingReason != PendingReason.None) return false;

        foreach (Hypothesis opponent in judgement.Opponents) Withdraw(opponent, "stronger loops contradict it");
        _waiting.Remove(hypothesis);
        hypothesis.State = LoopState.Accepted;
        foreach (Loop loop in hypothesis.Loops) AcceptIfLikely(loop, logOdds - againstRivals);

        // One that only follows from another makes the same claim, and stands or falls with it.
        if (hypothesis.Prior.IsTight && _accepted.FindLast(judgement.Basis.Contains) is { } parent)
        {
            _accepted.Remove(parent);
            parent.Absorb(hypothesis);
            hypothesis = parent;
        }
        _accepted.Insert(_accepted.FindLastIndex(other => other.Last.Query.Index <= hypothesis.Last.Query.Index) + 1, hypothesis);
        return true;
    }

    private void AcceptIfLikely(Loop loop, double logOdds)
    {
        double probability = Prior.Probability(logOdds) * loop.GivenHypothesis;
        if (probability < LeastProbability || !loop.MayBePublished || loop.IsRedundant()) return;
        _changes[loop] = loop.Become(LoopState.Accepted, probability);
        LoopGraph.Link(loop);
    }

    private bool Withdraw(Hypothesis hypothesis, string reason)
    {
        hypothesis.State = LoopState.Withdrawn;
        foreach (Loop loop in hypothesis.Loops.Where(loop => loop is { State: LoopState.Accepted, Constraint.IsByHand: false }))
        {
            LoopStatus status = loop.Become(LoopState.Withdrawn, Math.Min(0.5, Prior.Probability(hypothesis.LogOdds)), reason);
            if (!_changes.Remove(loop, out LoopStatus? unsent) || unsent.Revision > 0) _changes[loop] = status;
            LoopGraph.Unlink(loop);
        }
        if (_accepted.Remove(hypothesis))
        {
            _waiting.Insert(
                _waiting.FindLastIndex(other => other.Last.Query.Index <= hypothesis.Last.Query.Index) + 1, hypothesis);
        }
        return true;
    }

    /// <summary>A vehicle that only localises can drive for ever, so it keeps just its last stretch.</summary>
    private void ForgetFarBehind()
    {
        Session session = _query.Session;
        if (session.Nodes[0].PathTo(_query) < 3 * AcceptedReachMetres) return;
        double from = _query.Travelled - 2 * AcceptedReachMetres;
        foreach (Hypothesis hypothesis in _accepted.Concat(_waiting))
        {
            foreach (Loop loop in hypothesis.ForgetBefore(from)) LoopGraph.Unlink(loop);
            if (hypothesis.Last.Query.Travelled < from) LoopGraph.Unlink(hypothesis.Last);
        }
        _accepted.RemoveAll(hypothesis => hypothesis.Last.Query.Travelled < from);
        _waiting.RemoveAll(hypothesis => hypothesis.Last.Query.Travelled < from);
        session.ForgetBefore(from);
    }

    /// <param name="Basis">The accepted hypotheses that its prior rests on.</param>
    /// <param name="Opponents">Those that would have to be withdrawn for it.</param>
    private sealed record Judgement(IReadOnlyList<Hypothesis> Basis, List<Hypothesis> Opponents);
}
