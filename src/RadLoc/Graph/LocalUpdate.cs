namespace RadLoc.Graph;

/// <summary>
/// Carries a full solution on as the graph grows. New loops move only the keyframes nearest to them in the graph, and the rest
/// are held still, so the work does not grow with the map. Loops that strain those keyframes are left to a full solve.
/// </summary>
internal sealed class LocalUpdate
{
    public const int MovedKeyframes = 4000;

    private readonly SolvedGraph _solved;
    private readonly Dictionary<(Guid, uint), int> _appended = [];
    private readonly List<Pose2> _poses;
    private readonly List<int> _origins;

    // Edge e has the ends 2e and 2e + 1. Each vertex leads to its newest end, and each end to the one before.
    private readonly List<(Edge Edge, bool IsLoop)> _edges = [];
    private readonly List<int> _newestEnd, _endBefore = [];

    /// <summary>The loops added here, as they were measured, with their numbers in <see cref="_edges"/>.</summary>
    private readonly List<(int Number, Edge Edge)> _added = [];

    /// <param name="solved">It must have no GNSS fixes.</param>
    public LocalUpdate(SolvedGraph solved)
    {
        (_solved, _poses, _origins) = (solved, [.. solved.Poses], [.. solved.Solution.Origins]);
        _newestEnd = [.. Enumerable.Repeat(-1, _poses.Count)];
        foreach (Edge edge in solved.Graph.Odometry.Concat(solved.Graph.Constraints)) Link(edge, isLoop: false);
        foreach (var (loop, weight) in solved.Graph.Loops.Zip(solved.Solution.LoopWeights))
            if (weight > 0) Link(loop with { Covariance = loop.Covariance.Times(1 / weight) }, isLoop: true);
    }

    /// <summary>How many loops it has taken since the full solution.</summary>
    public int LoopCount => _added.Count;

    public Pose2 PoseOf(KeyframeId id) => _poses[VertexOf(id)];

    /// <summary>Takes the keyframe after one that it has, with the odometry between the two.</summary>
    public void Append(KeyframeId before, KeyframeId id, UncertainPose step)
    {
        int from = VertexOf(before), vertex = _appended[(id.Session, id.Index)] = _poses.Count;
        _poses.Add(_poses[from] * step.Pose);
        _origins.Add(_origins[from]);
        _newestEnd.Add(-1);
        Link(new Edge(from, vertex, step.Pose, step.Covariance), isLoop: false);
    }

    /// <summary>Returns whether the loops fit. If they do not, this is of no further use.</summary>
    public bool TryAdd(IReadOnlyList<LoopConstraint> loops)
    {
        int first = _added.Count;
        foreach (LoopConstraint loop in loops)
        {
            var edge = new Edge(VertexOf(loop.Match), VertexOf(loop.Query), loop.Pose, loop.Covariance);
            if (edge is not { From: >= 0, To: >= 0, Covariance.IsPositiveDefinite: true }
                || edge.From == edge.To || _origins[edge.From] != _origins[edge.To])
                return false;
            _added.Add((Link(edge, isLoop: true), edge));
        }
        ShareWeights(first);

        OrderedDictionary<int, int> moved = Around(_added[first..].Select(loop => loop.Edge.To));
        int[] numbers = [.. moved.Keys.SelectMany(EdgesAt).Distinct()];
        double before = numbers.Except(_added[first..].Select(loop => loop.Number)).Sum(number => Misfit(_edges[number].Edge));
        Fit(moved, numbers);
        return numbers.Sum(number => Misfit(_edges[number].Edge)) - before <= RobustFit.Plausible * loops.Count
            && _added[first..].TrueForAll(loop => Misfit(loop.Edge) <= RobustFit.Wrong);
    }

    private int VertexOf(KeyframeId id) => _appended.TryGetValue((id.Session, id.Index), out int at) ? at : _solved.Find(id);

    private double Misfit(Edge edge) => edge.Covariance.SquaredDistance(_poses[edge.From].To(_poses[edge.To]), edge.Pose);

    private int Link(Edge edge, bool isLoop)
    {
        foreach (int vertex in (ReadOnlySpan<int>)[edge.From, edge.To])
        {
            _endBefore.Add(_newestEnd[vertex]);
            _newestEnd[vertex] = _endBefore.Count - 1;
        }
        _edges.Add((edge, isLoop));
        return _edges.Count - 1;
    }

    private IEnumerable<int> EdgesAt(int vertex)
    {
        for (int end = _newestEnd[vertex]; end >= 0; end = _endBefore[end]) yield return end / 2;
    }

    /// <summary>As the full solve does, for the loops from <paramref name="first"/> on and their neighbours.</summary>
    private void ShareWeights(int first)
    {
        static bool AreNeighbours(Edge a, Edge b) => Math.Abs(a.To - b.To) <= GraphOptimizer.SharingKeyframes;
        List<(int Number, Edge Edge)> newest = _added[first..];
        foreach (var (number, loop) in _added.Where(old => newest.Exists(other => AreNeighbours(old.Edge, other.Edge))))
        {
            int sharing = _added.Count(other => AreNeighbours(loop, other.Edge));
            _edges[number] = (loop with { Covariance = loop.Covariance.Times(sharing) }, IsLoop: true);
        }
    }

    /// <summary>The vertices that are the fewest edges from these, numbered from 1. An origin never moves.</summary>
    private OrderedDictionary<int, int> Around(IEnumerable<int> vertices)
    {
        OrderedDictionary<int, int> found = [];
        void Reach(int vertex) => _ = _origins[vertex] != vertex && found.TryAdd(vertex, found.Count + 1);
        foreach (int vertex in vertices) Reach(vertex);
        for (int next = 0; next < found.Count && found.Count < MovedKeyframes; next++)
        {
            int vertex = found.GetAt(next).Key;
            foreach (int number in EdgesAt(vertex)) Reach(_edges[number].Edge.From + _edges[number].Edge.To - vertex);
        }
        return found;
    }

    /// <summary>Vertex 0 of the small graph stands for all that are held still.</summary>
    private void Fit(OrderedDictionary<int, int> moved, int[] numbers)
    {
        if (moved.Count == 0) return;
        Pose2 ground = _poses[moved.GetAt(0).Key];
        Edge Renumbered(Edge edge)
        {
            if (!moved.ContainsKey(edge.To))
            {
                UncertainPose inverse = edge.Measured.Inverse();
                edge = new Edge(edge.To, edge.From, inverse.Pose, inverse.Covariance);
            }
            if (moved.TryGetValue(edge.From, out int from)) return (edge with { From = from, To = moved[edge.To] }).Forward();
            UncertainPose fromGround = (UncertainPose)ground.To(_poses[edge.From]) * edge.Measured;
            return new Edge(0, moved[edge.To], fromGround.Pose, fromGround.Covariance);
        }

        ILookup<bool, Edge> edges = numbers.ToLookup(number => _edges[number].IsLoop, number => Renumbered(_edges[number].Edge));
        Pose2[] poses = [ground, .. moved.Keys.Select(vertex => _poses[vertex])];
        _ = new RobustFit(poses, new int[poses.Length], [.. edges[false]], edges[true]);
        Pose2 back = ground * poses[0].Inverse();
        foreach (var (vertex, number) in moved) _poses[vertex] = back * poses[number];
    }
}
