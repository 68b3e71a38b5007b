using RadLoc.Graph;

namespace RadLoc.Hypotheses;

/// <summary>The keyframes of one unbroken run of odometry, in the order driven.</summary>
/// <param name="id">As in <see cref="KeyframeId.Session"/>.</param>
/// <param name="worstDrift">The option <c>odometry_drift</c>. If it is 0, the odometry's covariance is used.</param>
internal sealed class Session(Guid id, double worstDrift)
{
    private readonly List<Node> _nodes = [];

    // The ends of loops that a path may take, in the order driven.
    private readonly List<Junction> _junctions = [];

    public Guid Id => id;

    public IReadOnlyList<Node> Nodes => _nodes;

    public IReadOnlyList<Junction> Junctions => _junctions;

    /// <summary>Whether no prediction may point into it, as when another robot answers for those loops.</summary>
    public bool IsHidden { get; set; }

    public Node Append(Keyframe keyframe, int row)
    {
        Covariance3 noise = keyframe.FromPreviousCovariance.IsPositiveDefinite ? keyframe.FromPreviousCovariance : default;
        DeadReckoning reckoning = _nodes is [.., var last] ? last.Reckoning.After(new(keyframe.FromPrevious, noise)) : default;
        _nodes.Add(new Node(this, keyframe.Id, row, reckoning));
        return _nodes[^1];
    }

    public Node? Find(uint index) =>
        FirstWhere(_nodes, index, static (node, index) => node.Index >= index) is var at && at < _nodes.Count
        && _nodes[at].Index == index
            ? _nodes[at]
            : null;

    /// <summary>The pose of one of its nodes in the frame of another.</summary>
    public UncertainPose Between(Node from, Node to)
    {
        if (worstDrift == 0) return from.Reckoning.To(to.Reckoning);
        double path = from.PathTo(to), worst = worstDrift * path;
        return new UncertainPose(
            from.Pose.To(to.Pose),
            Covariance3.FromSigmas(worst + 0.03 * Math.Min(path, 100), worst / 100).Times(1 / Agreement.Gate));
    }

    /// <summary>The position in <see cref="Nodes"/> of the first that has travelled this far, or their count.</summary>
    public int FirstFrom(double travelled) => FirstWhere(_nodes, travelled, static (node, metres) => node.Travelled >= metres);

    /// <summary>The position in <see cref="Junctions"/> of the first at this node or after it, or their count.</summary>
    public int JunctionFrom(Node node) => FirstWhere(_junctions, node.Index, static (at, index) => at.Node.Index >= index);

    public void AddJunction(Node node, Loop loop)
    {
        int at = JunctionFrom(node);
        if (at == _junctions.Count || _junctions[at].Node != node) _junctions.Insert(at, new Junction(node, []));
        _junctions[at].Loops.Add(loop);
    }

    public void RemoveJunction(Node node, Loop loop)
    {
        int at = JunctionFrom(node);
        if (at < _junctions.Count && _junctions[at].Loops.Remove(loop) && _junctions[at].Loops.Count == 0)
            _junctions.RemoveAt(at);
    }

    /// <summary>The searchable node nearest to a point of this session's frame, among a stretch of its path.</summary>
    public Node? Nearest(Pose2 point, double fromTravelled, double toTravelled, double withinMetres, int rowLimit)
    {
        if (IsHidden) return null;
        Node? nearest = null;
        for (int at = FirstFrom(fromTravelled); at < _nodes.Count && _nodes[at].Travelled <= toTravelled;)
        {
            Node node = _nodes[at];
            if (node.Row < 0 || node.Row >= rowLimit) break;
            double metres = double.Hypot(node.Pose.X - point.X, node.Pose.Y - point.Y);
            if (metres <= withinMetres) (nearest, withinMetres) = (node, metres);

            // The path cannot come nearer faster than it runs.
            at = metres > withinMetres + 10 ? Math.Max(at + 1, FirstFrom(node.Travelled + metres - withinMetres)) : at + 1;
        }
        return nearest;
    }

    public void ForgetBefore(double travelled) => _nodes.RemoveRange(0, Math.Min(FirstFrom(travelled), _nodes.Count - 1));

    public static int FirstWhere<T, TKey>(List<T> sorted, TKey key, Func<T, TKey, bool> isReached)
    {
        int low = 0, high = sorted.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = isReached(sorted[middle], key) ? (low, middle) : (middle + 1, high);
        }
        return low;
    }
}

internal readonly record struct Junction(Node Node, List<Loop> Loops);
