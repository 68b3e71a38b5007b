using RadLoc.Calibration;
using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>The pose of vertex <paramref name="To"/> in the frame of vertex <paramref name="From"/>.</summary>
internal readonly record struct Edge(int From, int To, Pose2 Pose, Covariance3 Covariance)
{
    /// <summary>Of a loop: its covariance if the calibration were exact, where that is known.</summary>
    public Covariance3? Noise { get; init; }

    /// <summary>Of a loop: whether it is beyond doubt, as one that was added by hand is.</summary>
    public bool IsBelieved { get; init; }

    public UncertainPose Measured => new(Pose, Covariance);

    /// <summary>The same measurement, from the lower-numbered vertex to the higher.</summary>
    public Edge Forward() => From > To && Measured.Inverse() is var back ? new Edge(To, From, back.Pose, back.Covariance) : this;

    /// <summary>The squared Mahalanobis distance between the measurement and what these poses imply.</summary>
    public double Misfit(IReadOnlyList<Pose2> poses) => Covariance.SquaredDistance(poses[From].To(poses[To]), Pose);

    public bool Agrees(IReadOnlyList<Pose2> poses) => Agreement.Holds(poses[From].To(poses[To]), Measured);
}

internal readonly record struct VertexFix(int Vertex, KeyframeFix Fix);

/// <summary>Chains of odometry, which are believed, and loops between their vertices, which may be wrong.</summary>
/// <param name="Vertices">Only the first pose of each chain matters: it says where that chain's own frame is.</param>
/// <param name="Odometry">Each edge leads from a vertex to the next one. A vertex that none leads to starts a chain.</param>
/// <param name="Loops">Each edge joins two different vertices.</param>
internal sealed record PoseGraph(IReadOnlyList<Pose2> Vertices, IReadOnlyList<Edge> Odometry, IReadOnlyList<Edge> Loops)
{
    /// <summary>One for each vertex if the graph is a detector's, and otherwise none.</summary>
    public IReadOnlyList<Keyframe> Keyframes { get; init; } = [];

    /// <summary>Further edges that are believed, between any two vertices.</summary>
    public IReadOnlyList<Edge> Constraints { get; init; } = [];

    /// <summary>Some may be wrong. They need <see cref="Keyframes"/>.</summary>
    public IReadOnlyList<VertexFix> Fixes { get; init; } = [];

    /// <summary>For each session whose loops say so, the calibration that they are given under.</summary>
    public IReadOnlyDictionary<Guid, RadarCalibration> Calibrations { get; init; } = new Dictionary<Guid, RadarCalibration>();

    /// <summary>The option <c>odometry_drift</c>, or 0.</summary>
    public double WorstDrift { get; init; }

    /// <summary>For each vertex, the odometry that leads to it.</summary>
    public Edge?[] Steps()
    {
        var steps = new Edge?[Vertices.Count];
        foreach (Edge edge in Odometry) steps[edge.To] = edge;
        return steps;
    }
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
    /// <summary>Of a detector's graph: the odometry, with the error of calibration taken out.</summary>
    public IReadOnlyList<Edge> FittedSteps { get; init; } = [];

    /// <summary>Of a detector's graph: the loops that were used, with the covariance that each had in the end.</summary>
    public IReadOnlyList<Edge> FittedLoops { get; init; } = [];

    /// <summary>One for each session that has fixes.</summary>
    public IReadOnlyList<ReceiverEstimate> Receivers { get; init; } = [];

    /// <summary>One for each fix that was taken during its session.</summary>
    public IReadOnlyList<FixResult> Fixes { get; init; } = [];

    /// <summary>For each vertex, metres above its origin, with the drift that loops show taken out. Zero where unknown.</summary>
    public double[] Heights { get; init; } = [];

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
