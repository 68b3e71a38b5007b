namespace RadLoc.Graph;

/// <summary>A graph's odometry, arranged for walking along it.</summary>
internal sealed class Chains
{
    private readonly PoseGraph _graph;
    private readonly Edge?[] _into;
    private readonly int[] _starts;

    public Chains(PoseGraph graph)
    {
        _graph = graph;
        _into = new Edge?[graph.Vertices.Count];
        foreach (Edge edge in graph.Odometry) _into[edge.To] = edge;
        _starts = new int[_into.Length];
        for (int vertex = 0; vertex < _starts.Length; vertex++)
            _starts[vertex] = _into[vertex] is null ? vertex : _starts[vertex - 1];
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

    /// <summary>The odometry from one vertex to another of the same chain.</summary>
    public UncertainPose Between(int from, int to)
    {
        if (from > to) return Between(to, from).Inverse();
        UncertainPose path = default;
        for (int vertex = from + 1; vertex <= to; vertex++) path *= _into[vertex]!.Value.Measured;
        return path;
    }
}
