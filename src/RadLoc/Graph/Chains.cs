namespace RadLoc.Graph;

/// <summary>A graph's odometry, arranged for walking along it.</summary>
internal sealed class Chains
{
    private readonly PoseGraph _graph;
    private readonly Edge?[] _into;
    private readonly int[] _starts;
    private readonly DeadReckoning[] _reckonings;

    public Chains(PoseGraph graph)
    {
        _graph = graph;
        _into = new Edge?[graph.Vertices.Count];
        foreach (Edge edge in graph.Odometry) _into[edge.To] = edge;
        _starts = new int[_into.Length];
        _reckonings = new DeadReckoning[_into.Length];
        for (int vertex = 0; vertex < _starts.Length; vertex++)
        {
            _starts[vertex] = _into[vertex] is null ? vertex : _starts[vertex - 1];
            if (_into[vertex] is { } step) _reckonings[vertex] = _reckonings[vertex - 1].After(step.Measured);
        }
    }

    /// <summary>The first vertex of this vertex's chain.</summary>
    public int StartOf(int vertex) => _starts[vertex];

    /// <summary>Every vertex's pose by odometry alone.</summary>
    public Pose2[] DeadReckon()
    {
        var poses = new Pose2[_into.Length];
        for (int vertex = 0; vertex < poses.Length; vertex++)
            poses[vertex] = _into[vertex] is { } step ? poses[vertex - 1] * step.Pose : _graph.Vertices[vertex];
        return poses;
    }

    /// <summary>Whether two loops between the same two chains agree, through the odometry between their ends.</summary>
    public bool Agree(Edge a, Edge b) => Agreement.Holds(
        _reckonings[b.From].To(_reckonings[a.From]) * Agreement.Widened(a.Measured) * _reckonings[a.To].To(_reckonings[b.To]),
        b.Measured);
}
