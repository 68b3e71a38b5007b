using System.Runtime.InteropServices;

namespace RadLoc.Hypotheses;

/// <summary>The keyframes of one unbroken run of odometry, in the order driven.</summary>
/// <param name="id">As in <see cref="KeyframeId.Session"/>.</param>
/// <param name="worstDrift">The option <c>odometry_drift</c>. If it is 0, the odometry's covariance is used.</param>
internal sealed class Session(Guid id, double worstDrift)
{
    private readonly List<Node> _nodes = [];

    // The ends of loops that a path may take, in the order driven.
    private readonly List<Junction> _junctions = [];
    private readonly List<uint> _junctionIndices = [];
    private double? _height;

    public Guid Id => id;

    public IReadOnlyList<Node> Nodes => _nodes;

    public IReadOnlyList<Junction> Junctions => _junctions;

    /// <summary>Whether no prediction may point into it, as when another robot answers for those loops.</summary>
    public bool IsHidden { get; set; }

    public Node Append(KeyframeId keyframe, UncertainPose step, double? height, int row)
    {
        if (!step.Covariance.IsPositiveDefinite) step = step.Pose;
        _nodes.Add(_nodes is [.., var last]
            ? new Node(
                this, keyframe, row, last.Reckoning.After(step), last.Climb + Climb.OfStep(height - _height, step.Pose.Length))
            : new Node(this, keyframe, row, default, default));
        _height = height;
        return _nodes[^1];
    }

    /// <summary>The nodes from one to another, and those that cover so many seconds before and after.</summary>
    public List<Node> Around(Node first, Node last, double seconds)
    {
        int From(double stampNs) => Sorted.FirstWhere(_nodes, stampNs, static (node, ns) => node.Id.StampNs > ns);
        int start = From(first.Id.StampNs - seconds * 1e9) - 2, end = From(last.Id.StampNs + seconds * 1e9) + 2;
        return _nodes[Math.Max(0, start)..Math.Min(_nodes.Count, end)];
    }

    public Node? Find(uint index) =>
        Sorted.FirstWhere(_nodes, index, static (node, index) => node.Index >= index) is var at && at < _nodes.Count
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
    public int FirstFrom(double travelled) =>
        Sorted.FirstWhere(_nodes, travelled, static (node, metres) => node.Travelled >= metres);

    /// <summary>The position in <see cref="Junctions"/> of the first at this node or after it, or their count.</summary>
    public int JunctionFrom(Node node) =>
        CollectionsMarshal.AsSpan(_junctionIndices).BinarySearch(node.Index) is var at && at < 0 ? ~at : at;

    public void AddJunction(Node node, Loop loop)
    {
        int at = JunctionFrom(node);
        if (at == _junctions.Count || _junctions[at].Node != node)
        {
            _junctions.Insert(at, new Junction(node, []));
            _junctionIndices.Insert(at, node.Index);
        }
        _junctions[at].Loops.Add(loop);
    }

    public void RemoveJunction(Node node, Loop loop)
    {
        int at = JunctionFrom(node);
        if (at == _junctions.Count || !_junctions[at].Loops.Remove(loop) || _junctions[at].Loops.Count > 0) return;
        _junctions.RemoveAt(at);
        _junctionIndices.RemoveAt(at);
    }

    /// <summary>The searchable node nearest to a point of this session's frame, among a stretch of its path.</summary>
    public Node? Nearest(Pose2 point, double fromTravelled, double toTravelled, double withinMetres, int rowLimit,
        Func<Node, bool>? isWanted = null)
    {
        if (IsHidden) return null;
        Node? nearest = null;
        for (int at = FirstFrom(fromTravelled); at < _nodes.Count && _nodes[at].Travelled <= toTravelled;)
        {
            Node node = _nodes[at];
            if (node.Row < 0 || node.Row >= rowLimit) break;
            double metres = double.Hypot(node.Pose.X - point.X, node.Pose.Y - point.Y);
            if (metres <= withinMetres && isWanted?.Invoke(node) != false) (nearest, withinMetres) = (node, metres);

            // The path cannot come nearer faster than it runs.
            at = metres > withinMetres + 10 ? Math.Max(at + 1, FirstFrom(node.Travelled + metres - withinMetres)) : at + 1;
        }
        return nearest;
    }

    public void ForgetBefore(double travelled) => _nodes.RemoveRange(0, Math.Min(FirstFrom(travelled), _nodes.Count - 1));
}

internal readonly record struct Junction(Node Node, List<Loop> Loops);
