namespace RadLoc.Hypotheses;

/// <summary>Where the graph puts one node as seen from another, how much higher, and the hypotheses that this rests on.</summary>
internal sealed record Expectation(UncertainPose Pose, Climb Climb, IReadOnlyList<Hypothesis> Basis);

/// <summary>
/// Dijkstra's search from one node, for the paths through odometry and accepted loops that have least odometry in them. Two laps
/// of a street are kilometres apart by odometry, but their loops hold them to centimetres. It goes only as far as it is asked.
/// </summary>
internal sealed class PathSearch
{
    /// <summary>A loop errs about as much as this much odometry.</summary>
    private const double LoopMetres = 10;

    private readonly Func<Hypothesis, bool> _mayUse;
    private readonly Entry _start;
    private readonly PriorityQueue<(Node Node, Entry? Entry, Loop? By), double> _frontier = new();
    private readonly Dictionary<Node, (Entry Entry, double Metres)> _reached = [];
    private readonly List<Entry> _entries = [];

    public PathSearch(Node source, Func<Hypothesis, bool> mayUse)
    {
        (_mayUse, _start) = (mayUse, new Entry(source, 0, null, null));
        _entries.Add(_start);
        _frontier.Enqueue((source, _start, null), 0);
    }

    /// <summary>
    /// The source's pose in the target's frame. Null if they are in different sessions, and no path of this length joins them.
    /// </summary>
    public Expectation? From(Node target, double reachMetres = double.PositiveInfinity)
    {
        IReadOnlyList<Junction> junctions = target.Session.Junctions;
        int after = target.Session.JunctionFrom(target);
        (Entry Entry, double Metres) best = (_start, _start.Node.PathTo(target));
        Node? before = after > 0 ? junctions[after - 1].Node : null;
        Node? behind = after < junctions.Count ? junctions[after].Node : null;
        void Try(Node? junction)
        {
            if (junction is not null && _reached.TryGetValue(junction, out var way)
                && way.Metres + junction.PathTo(target) < best.Metres)
                best = (way.Entry, way.Metres + junction.PathTo(target));
        }
        Try(before);
        Try(behind);
        while (junctions.Count > 0 && Advance(Math.Min(best.Metres, reachMetres)) is { } settled)
            if (settled == before || settled == behind) Try(settled);
        return double.IsFinite(best.Metres) ? best.Entry.From(target) : null;
    }

    /// <summary>The searchable node that the graph puts nearest to the source, among those that a short path leads to.</summary>
    public Node? Nearest(double withinMetres, double reachMetres, int rowLimit)
    {
        const int MostEntries = 24;
        while (_entries.Count < MostEntries && Advance(reachMetres) is not null)
        {
        }

        Node? nearest = null;
        foreach (Entry entry in _entries.Take(MostEntries).Where(entry => entry.Metres < reachMetres))
        {
            Expectation there = entry.From(entry.Node);
            Pose2 source = entry.Node.Pose * there.Pose.Pose;
            double left = reachMetres - entry.Metres, at = entry.Node.Travelled;
            bool IsLevel(Node node) => (node.ClimbTo(entry.Node) + there.Climb).IsLevel;
            if (entry.Node.Session.Nearest(source, at - left, at + left, withinMetres, rowLimit, IsLevel) is { } node)
                (nearest, withinMetres) = (node, node.Pose.To(source).Length);
        }
        return nearest;
    }

    /// <summary>Settles the next node and returns it, unless it is this far away.</summary>
    private Node? Advance(double limitMetres)
    {
        if (!_frontier.TryPeek(out var next, out double metres) || metres >= limitMetres) return null;
        _frontier.Dequeue();
        var (node, entry, by) = next;
        if (_reached.ContainsKey(node)) return node;
        if (by is not null) _entries.Add(entry = new Entry(node, metres, by, entry));
        _reached[node] = (entry!, metres);

        IReadOnlyList<Junction> junctions = node.Session.Junctions;
        int at = node.Session.JunctionFrom(node), after = at;
        if (at < junctions.Count && junctions[at].Node == node)
        {
            after++;
            foreach (Loop loop in junctions[at].Loops)
            {
                if (loop.State == LoopState.Accepted && _mayUse(loop.Hypothesis))
                    Offer(loop.Match == node ? loop.Query : loop.Match, loop, LoopMetres);
            }
        }
        if (at > 0) Offer(junctions[at - 1].Node, null, node.PathTo(junctions[at - 1].Node));
        if (after < junctions.Count) Offer(junctions[after].Node, null, node.PathTo(junctions[after].Node));
        return node;

        void Offer(Node other, Loop? loop, double further)
        {
            if (!_reached.ContainsKey(other)) _frontier.Enqueue((other, entry, loop), metres + further);
        }
    }

    /// <summary>
    /// Where a path joins a session's odometry. All that it then runs along it is one factor, as the drift is correlated.
    /// </summary>
    /// <param name="Node">Where it joins.</param>
    /// <param name="Metres">Of path from the source.</param>
    /// <param name="By">The loop that it came by.</param>
    /// <param name="Before">Where it joined the odometry before that.</param>
    private sealed record Entry(Node Node, double Metres, Loop? By, Entry? Before)
    {
        /// <summary>Walks the path back from a node of this one's session to the source.</summary>
        public Expectation From(Node target)
        {
            List<Hypothesis> basis = [];
            var (pose, climb) = (target.Session.Between(target, Node), target.ClimbTo(Node));
            for (Entry entry = this; entry is { By: { } loop, Before: { } before }; entry = before)
            {
                UncertainPose across = Agreement.Widened(loop.Measured);
                var (end, rise) = entry.Node == loop.Match ? (loop.Query, loop.Rise) : (loop.Match, loop.Rise.Reversed);
                pose = pose * (end == loop.Query ? across : across.Inverse()) * end.Session.Between(end, before.Node);
                climb += rise + end.ClimbTo(before.Node);
                basis.Add(loop.Hypothesis);
            }
            return new Expectation(pose, climb, basis);
        }
    }
}
