using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Verification;

namespace RadLoc.Localization;

/// <summary>The submap around a stored keyframe, and the pose of its frame in the map if it has one.</summary>
internal sealed record PlacedSubmap(Node Centre, Submap Submap, Pose2? Pose);

/// <summary>A map that does not change, by position.</summary>
internal sealed class FixedMap
{
    /// <summary>A scan further than this from every keyframe shares too little with them.</summary>
    public const double ReachMetres = 15;

    /// <summary>A keyframe may be this much further than the nearest, and still serve as well.</summary>
    private const double SlackMetres = 3;

    private readonly IKeyframeStore _store;
    private readonly LoopGraph _graph;
    private readonly Pose2?[] _poses;
    private readonly ILookup<(long X, long Y), int> _cells;
    private readonly Submaps _submaps;
    private PlacedSubmap? _last;

    /// <param name="store">Read-only.</param>
    /// <param name="graph">Of that store.</param>
    /// <param name="poses">For each row. Null where it is not in the map's frame.</param>
    public FixedMap(IKeyframeStore store, LoopGraph graph, Pose2?[] poses)
    {
        (_store, _graph, _poses, _submaps) = (store, graph, poses, new Submaps(store));
        _cells = Enumerable.Range(0, poses.Length).Where(row => poses[row] is not null)
            .ToLookup(row => CellOf(poses[row]!.Value));
    }

    public Pose2? PoseOf(Node node) => _poses[node.Row];

    public Pose2? PoseOf(KeyframeId id) => PoseOf(_graph.Find(id)!);

    public PlacedSubmap Around(Node node)
    {
        if (_last?.Centre == node) return _last;
        Place place = _store.Read(node.Row);
        return _last = new PlacedSubmap(node, _submaps.Around(node, place, int.MaxValue), PoseOf(node) * place.Mount);
    }

    /// <summary>Of the newest visit to a place, since places change. Null off mapped ground.</summary>
    public PlacedSubmap? At(Pose2 vehicle)
    {
        var (x, y) = CellOf(vehicle);
        double MetresTo(int row) => double.Hypot(_poses[row]!.Value.X - vehicle.X, _poses[row]!.Value.Y - vehicle.Y);
        List<Node> near = [.. Enumerable.Range(0, 9).SelectMany(cell => _cells[(x + cell / 3 - 1, y + cell % 3 - 1)])
            .Where(row => MetresTo(row) <= ReachMetres).OrderBy(MetresTo).Select(row => _graph.Rows[row])];
        if (near.Count == 0) return null;

        double limit = MetresTo(near[0].Row) + SlackMetres;
        near.RemoveAll(node => MetresTo(node.Row) > limit);
        Node newest = near.MaxBy(node => node.Row)!;
        near.RemoveAll(node => node.PathTo(newest) > Submap.PathMetres);
        return _last is not null && near.Contains(_last.Centre) ? _last : Around(near[0]);
    }

    private static (long X, long Y) CellOf(Pose2 pose) =>
        ((long)Math.Floor(pose.X / ReachMetres), (long)Math.Floor(pose.Y / ReachMetres));
}
