using RadLoc.Graph;

namespace RadLoc.Ros.Nodes.Backend;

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
    private readonly List<double> _travelled;

    // Edge e has the ends 2e and 2e + 1. Each vertex leads to its newest end, and each end to the one before.
    private readonly List<(Edge Edge, bool IsLoop)> _edges = [];
    private readonly List<int> _newestEnd, _endBefore = [];

    /// <summary>The loops added here, as they were measured, with their numbers in <see cref="_edges"/>.</summary>
    private readonly List<(int Number, Edge Edge)> _added = [];

    /// <param name="solved">It must have no GNSS fixes.</param>
    public LocalUpdate(SolvedGraph solved)
    {
        (_solved, _poses, _origins) = (solved, [.. solved.Poses], [.. solved.Solution.Origins]);
        (_newestEnd, _travelled) = ([.. Enumerable.Repeat(-1, _poses.Count)], GraphOptimizer.Travelled(solved.Graph));
        foreach (Edge edge in solved.Solution.FittedSteps.Concat(solved.Graph.Constraints)) Link(edge, isLoop: false);
        foreach (Edge loop in solved.Solution.FittedLoops) Link(loop, isLoop: true);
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
        _travelled.Add(_travelled[from] + step.Pose.Length);
        _newestEnd.Add(-1);
        Link(new Edge(from, vertex, step.Pose, step.Covariance), isLoop: false);
    }

    /// <summary>Returns whether the loops fit. If they do not, this is of no further use.</summary>
    public bool TryAdd(IReadOnlyList<LoopConstraint> loops)
    {
        int first = _added.Count;
        foreach (Edge edge in loops.Select(loop => KeyframeGraph.EdgeOf(loop, VertexOf, _solved.Graph.Calibrations)))
        {
            if (edge is not { From: >= 0, To: >= 0 } || edge.From == edge.To || _origins[edge.From] != _origins[edge.To])
                return false;
            _added.Add((Link(edge, isLoop: true), edge));
        }
        ShareWeights(first);

        List<int> moved = Around(_added[first..].Select(loop => loop.Edge.To));
        int[] numbers = [.. moved.SelectMany(EdgesAt).Distinct()];
        double before = numbers.Except(_added[first..].Select(loop => loop.Number)).Sum(Misfit);
        if (moved.Count > 0) Fit(moved, numbers);
        return numbers.Sum(Misfit) - before <= Agreement.Gate * loops.Count
            && _added[first..].TrueForAll(loop => loop.Edge.Agrees(_poses));
    }

    private int VertexOf(KeyframeId id) => _appended.TryGetValue((id.Session, id.Index), out int at) ? at : _solved.Find(id);

    private double Misfit(int number) => _edges[number].Edge.Misfit(_poses);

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
        bool AreNeighbours(Edge a, Edge b) => Math.Abs(_travelled[a.To] - _travelled[b.To]) <= GraphOptimizer.SharingMetres;
        List<(int Number, Edge Edge)> newest = _added[first..];
        foreach (var (number, loop) in _added.Where(old => newest.Exists(other => AreNeighbours(old.Edge, other.Edge))))
        {
            int sharing = _added.Count(other => AreNeighbours(loop, other.Edge));
            _edges[number] = (loop with { Covariance = (loop.Noise ?? loop.Covariance).Times(sharing) }, IsLoop: true);
        }
    }

    /// <summary>The vertices that are the fewest edges from these. An origin never moves.</summary>
    private List<int> Around(IEnumerable<int> vertices)
    {
        HashSet<int> seen = [];
        bool IsNew(int vertex) => _origins[vertex] != vertex && seen.Add(vertex);
        List<int> found = [.. vertices.Where(IsNew)];
        for (int next = 0; next < found.Count && found.Count < MovedKeyframes; next++)
            found.AddRange(EdgesAt(found[next])
                .Select(at => _edges[at].Edge.From + _edges[at].Edge.To - found[next]).Where(IsNew));
        return found;
    }

    /// <summary>The other ends of these vertices' edges are held still.</summary>
    private void Fit(List<int> moved, int[] numbers)
    {
        int[] vertices =
            [.. moved.Union(numbers.SelectMany(number => new[] { _edges[number].Edge.From, _edges[number].Edge.To }))];
        Dictionary<int, int> variables = vertices.Index().ToDictionary(at => at.Item, at => at.Index);
        Pose2[] values = Array.ConvertAll(vertices, vertex => _poses[vertex]);
        Factor FactorOf(int number)
        {
            var (edge, isLoop) = _edges[number];
            edge = edge with { From = variables[edge.From], To = variables[edge.To] };
            return isLoop ? GraphOptimizer.FactorOf(edge) : new EdgeFactor(edge);
        }
        IEnumerable<Factor> pins = values.Select((pose, i) => new PriorFactor(i, pose, GraphOptimizer.Pinned)).Skip(moved.Count);
        var fit = new LeastSquares(values, [.. numbers.Select(FactorOf), .. pins], CancellationToken.None);
        fit.LeapFromAfar();
        fit.Graduate();
        foreach (var (vertex, pose) in moved.Zip(values)) _poses[vertex] = pose with { Yaw = Pose2.Wrap(pose.Yaw) };
    }
}
