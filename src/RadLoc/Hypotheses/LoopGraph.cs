using RadLoc.Graph;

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
    public Node Add(Keyframe keyframe, bool isStored)
    {
        if (!_sessions.TryGetValue(keyframe.Id.Session, out Session? session))
            _sessions[keyframe.Id.Session] = session = new Session(keyframe.Id.Session, worstDrift);
        Node node = session.Append(keyframe, isStored ? _rows.Count : -1);
        if (!isStored) return node;
        _rows.Add(node);
        MappedMetres += keyframe.FromPrevious.Length;
        return node;
    }

    public Node? Find(KeyframeId id) => _sessions.GetValueOrDefault(id.Session)?.Find(id.Index);

    /// <summary>
    /// Takes the status of a loop that was judged elsewhere, as a stored one was. Both of its keyframes must be here. It can
    /// be withdrawn like any other.
    /// </summary>
    public void Adopt(LoopStatus status)
    {
        const int MostAdopting = 64;
        Node match = Find(status.Loop.Match)!, query = Find(status.Loop.Query)!;
        Loop? loop = query.Published;
        while (loop is not null && loop.Match != match) loop = loop.Sibling;
        if (loop is not null)
        {
            if (status.Revision > loop.Revision) loop.Become(status);
            return;
        }
        if (!status.IsAccepted) return;

        loop = new Loop(match, query, status.Loop) { LogOdds = float.PositiveInfinity, IsNewView = true, GivenHypothesis = 1 };
        Hypothesis? hypothesis =
            _adopting.FindLast(other => other.State == LoopState.Accepted && Continues(other, loop) is not null);
        if (hypothesis is null)
        {
            _adopting.Add(hypothesis = new Hypothesis { State = LoopState.Accepted });
            if (_adopting.Count > MostAdopting) _adopting.RemoveAt(0);
        }
        hypothesis.Add(loop);
        loop.Become(status);
        Link(loop);
    }

    /// <summary>Where the hypothesis puts the loop's query, if the loop is its next and agrees with it.</summary>
    public static UncertainPose? Continues(Hypothesis hypothesis, Loop loop)
    {
        Loop last = hypothesis.Last;
        if (loop.Query.Index <= last.Query.Index || !IsNear(last, loop.Match, loop.Query)) return null;
        UncertainPose expected = last.Predict(loop.Match, loop.Query);
        return Agreement.Holds(expected, loop.Registered) ? expected : null;
    }

    public static bool IsNear(Loop loop, Node match, Node query) =>
        loop.Query.PathTo(query) <= GapMetres && loop.Match.PathTo(match) <= 1.5 * GapMetres;

    /// <summary>Lets paths take a loop that was just published, unless they have one like it.</summary>
    public static void Link(Loop loop)
    {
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
