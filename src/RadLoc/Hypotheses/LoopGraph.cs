namespace RadLoc.Hypotheses;

/// <summary>
/// The keyframes of all sessions, linked by odometry and by the loops that are accepted. It answers where one keyframe is as seen
/// from another. <see cref="HypothesisTracker"/> decides which loops those are.
/// </summary>
/// <param name="worstDrift">The option <c>odometry_drift</c>, or 0.</param>
internal sealed class LoopGraph(double worstDrift = 0)
{
    /// <summary>A path takes only loops this far apart, which keeps the search small and costs it little.</summary>
    private const double JunctionMetres = 25;

    /// <summary>The furthest that the odometry carries a loop to the next of the same hypothesis.</summary>
    private const double GapMetres = 45;

    private readonly Dictionary<Guid, Session> _sessions = [];
    private readonly List<Node> _rows = [];

    // Those that adopted loops may yet extend, newest last.
    private readonly List<Hypothesis> _adopting = [];

    /// <summary>The stored keyframes, by their row in the store.</summary>
    public IReadOnlyList<Node> Rows => _rows;

    public FixFactors Fixes { get; } = new();

    /// <summary>The length of all the stored sessions.</summary>
    public double MappedMetres { get; private set; }

    /// <summary>
    /// Takes each session's keyframes in their order. Sessions may interleave. A stored one takes the next row.
    /// </summary>
    public Node Add(Keyframe keyframe, bool isStored) =>
        Add(keyframe.Id, new UncertainPose(keyframe.FromPrevious, keyframe.FromPreviousCovariance), keyframe.Height, isStored);

    public Node Add(KeyframeId id, UncertainPose step, double? height, bool isStored)
    {
        if (!_sessions.TryGetValue(id.Session, out Session? session))
            _sessions[id.Session] = session = new(id.Session, worstDrift);
        Node node = session.Append(id, step, height, isStored ? _rows.Count : -1);
        if (!isStored) return node;
        _rows.Add(node);
        MappedMetres += step.Pose.Length;
        return node;
    }

    public Node? Find(KeyframeId id) => _sessions.GetValueOrDefault(id.Session)?.Find(id.Index);

    /// <summary>
    /// Takes the status of a loop that was judged elsewhere: a stored one, a peer's, or the optimiser's verdict. It can be
    /// withdrawn like any other. A hypothesis whose newest loop is withdrawn is followed no further.
    /// </summary>
    public void Adopt(LoopStatus status)
    {
        if (Find(status.Loop.Match) is not { } match || Find(status.Loop.Query) is not { } query) return;
        if (status.Reason == LoopStatus.Separated) match.HasTwin = query.HasTwin = true;
        Loop? loop = query.Published;
        while (loop is not null && loop.Match != match) loop = loop.Sibling;
        if (loop is null ? !status.IsAccepted : status.Revision <= loop.Revision) return;

        loop?.Become(status);
        loop ??= Gather(match, query, status);
        if (status.IsAccepted) Link(loop);
        else Unlink(loop);
        if (!status.IsAccepted && loop.Hypothesis.Loops.Last(other => other.State != LoopState.Pending) == loop)
            loop.Hypothesis.State = LoopState.Withdrawn;
    }

    /// <summary>Puts an accepted loop into the hypothesis that it continues, or into a new one. No path takes it yet.</summary>
    public Loop Gather(Node match, Node query, LoopStatus status)
    {
        const int MostAdopting = 64;
        var loop =
            new Loop(match, query, status.Loop) { LogOdds = float.PositiveInfinity, IsNewView = true, GivenHypothesis = 1 };
        Hypothesis? hypothesis =
            _adopting.FindLast(other => other.State == LoopState.Accepted && Continues(other, loop) is not null);
        if (hypothesis is null)
        {
            _adopting.Add(hypothesis = new Hypothesis { State = LoopState.Accepted });
            if (_adopting.Count > MostAdopting) _adopting.RemoveAt(0);
        }
        hypothesis.Add(loop);
        loop.Become(status);
        return loop;
    }

    /// <summary>Where the hypothesis puts the loop's query, if the loop is its next and agrees with it.</summary>
    public static UncertainPose? Continues(Hypothesis hypothesis, Loop loop)
    {
        Loop last = hypothesis.Last;
        if (loop.Query.Index <= last.Query.Index || !IsNear(last, loop.Match, loop.Query)) return null;
        UncertainPose expected = last.Predict(loop.Match, loop.Query);
        return Agreement.Holds(expected, loop.Registered) && last.ClimbOf(loop.Match, loop.Query).IsLevel ? expected : null;
    }

    public static bool IsNear(Loop loop, Node match, Node query) =>
        loop.Query.PathTo(query) <= GapMetres && loop.Match.PathTo(match) <= 1.5 * GapMetres;

    /// <summary>Lets paths take a loop that was just published, unless they have one like it.</summary>
    public static void Link(Loop loop)
    {
        loop.Query.HasTwin = loop.Match.HasTwin = loop.Query.HasTwin || loop.Match.HasTwin;
        IReadOnlyList<Junction> junctions = loop.Query.Session.Junctions;
        bool IsNearby(int at) => at >= 0 && at < junctions.Count && junctions[at].Node.PathTo(loop.Query) < JunctionMetres;
        int first = loop.Query.Session.JunctionFrom(loop.Query);
        while (IsNearby(first - 1)) first--;
        for (int at = first; IsNearby(at); at++)
        {
            if (junctions[at].Loops.Exists(other => other.Hypothesis == loop.Hypothesis && other.State == LoopState.Accepted
                && other.Match.PathTo(loop.Match) < 2 * JunctionMetres))
                return;
        }
        loop.Query.Session.AddJunction(loop.Query, loop);
        loop.Match.Session.AddJunction(loop.Match, loop);
    }

    public static void Unlink(Loop loop)
    {
        loop.Query.Session.RemoveJunction(loop.Query, loop);
        loop.Match.Session.RemoveJunction(loop.Match, loop);
    }

    /// <summary>Drops a session that was never stored, once it has ended.</summary>
    public void Forget(Session session)
    {
        foreach (Loop loop in session.Junctions.SelectMany(junction => junction.Loops).ToList()) Unlink(loop);
        _sessions.Remove(session.Id);
        Fixes.Forget(session);
    }

    /// <summary>The first row that is within this much travel before the query, or the end.</summary>
    public int RowLimit(Node query, double metres)
    {
        int first = query.Session.Nodes[query.Session.FirstFrom(query.Travelled - metres)].Row;
        return first < 0 ? _rows.Count : first;
    }
}
