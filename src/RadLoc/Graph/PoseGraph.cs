using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>The pose of vertex <paramref name="To"/> in the frame of vertex <paramref name="From"/>.</summary>
internal readonly record struct Edge(int From, int To, Pose2 Pose, Covariance3 Covariance)
{
    public UncertainPose Measured => new(Pose, Covariance);

    /// <summary>The same measurement, from the lower-numbered vertex to the higher.</summary>
    public Edge Forward()
    {
        if (From <= To) return this;
        UncertainPose back = Measured.Inverse();
        return new Edge(To, From, back.Pose, back.Covariance);
    }

    /// <summary>The squared Mahalanobis distance between the measurement and what these poses imply.</summary>
    public double Misfit(Pose2[] poses) => Covariance.SquaredDistance(poses[From].To(poses[To]), Pose);
}

/// <summary>A unary factor: a point in a vertex's frame was measured at a position. The yaws of both are unused.</summary>
internal readonly record struct PositionFactor(int Vertex, Pose2 Point, Pose2 Position, double Sigma)
{
    public double Misfit(Pose2[] poses) => Math.Pow((poses[Vertex] * Point).To(Position).Length / Sigma, 2);
}

internal readonly record struct VertexFix(int Vertex, KeyframeFix Fix);

/// <summary>Chains of odometry, which are believed, and loops between their vertices, which may be wrong.</summary>
/// <param name="Vertices">Only the first pose of each chain matters: it says where that chain's own frame is.</param>
/// <param name="Odometry">Each edge leads from a vertex to the next one. A vertex that none leads to starts a chain.</param>
/// <param name="Loops">Each edge joins two different vertices.</param>
internal sealed record PoseGraph(IReadOnlyList<Pose2> Vertices, IReadOnlyList<Edge> Odometry, IReadOnlyList<Edge> Loops)
{
    /// <summary>Further edges that are believed, between any two vertices.</summary>
    public IReadOnlyList<Edge> Constraints { get; init; } = [];

    /// <summary>Some may be wrong.</summary>
    public IReadOnlyList<VertexFix> Fixes { get; init; } = [];
}

/// <summary>The optimum of a <see cref="PoseGraph"/>.</summary>
/// <param name="Poses">One for each vertex.</param>
/// <param name="Origins">
/// For each vertex, the first vertex that it is linked to. That one keeps the pose it had. Poses with different
/// origins are in unrelated frames.
/// </param>
/// <param name="Trusted">For each loop, whether it was used.</param>
internal sealed record GraphSolution(Pose2[] Poses, int[] Origins, bool[] Trusted)
{
    /// <summary>For each loop, the share of its information that counted in the end.</summary>
    public double[] LoopWeights { get; init; } = [];

    /// <summary>The same for each fix.</summary>
    public double[] FixWeights { get; init; } = [];

    /// <summary>One for each session that has fixes.</summary>
    public IReadOnlyList<ReceiverEstimate> Receivers { get; init; } = [];

    /// <summary>One for each fix.</summary>
    public IReadOnlyList<FixResult> Fixes { get; init; } = [];

    /// <summary>For each vertex, metres above its origin, with the drift that loops show taken out. Zero where unknown.</summary>
    public double[] Heights { get; init; } = new double[Poses.Length];

    /// <summary>For each origin whose part the fixes place on the earth.</summary>
    public Dictionary<int, Datum> Datums { get; init; } = [];

    /// <summary>Moves each part as a whole, by the motion that its origin has here.</summary>
    public void Move(Dictionary<int, Pose2> moves)
    {
        for (int vertex = 0; vertex < Poses.Length; vertex++)
            if (moves.TryGetValue(Origins[vertex], out Pose2 move)) Poses[vertex] = move * Poses[vertex];
        foreach (var (origin, move) in moves)
            if (Datums.TryGetValue(origin, out Datum datum)) Datums[origin] = datum with { Frame = datum.Frame * move.Inverse() };
    }
}
