using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Verification;

namespace RadLoc.Localization;

/// <summary>The submap around a stored keyframe, and the pose of its frame in the map if it has one.</summary>
internal sealed record PlacedSubmap(Node Centre, Submap Submap, Pose2? Pose)
{
    public double? Height => Submap.Views[0].Place.Keyframe.Height;

    /// <summary>Of the vehicle that mapped it.</summary>
    public Pose2 Mount => Submap.Views[0].Place.Calibration?.Mount ?? Submap.Views[0].Place.Mount;
}

/// <summary>A map that does not change, by position.</summary>
internal sealed class FixedMap
{
    private readonly IKeyframeStore _store;
    private readonly LoopGraph _graph;
    private readonly Pose2?[] _poses;
    private readonly Submaps _submaps;
    private ILookup<(long X, long Y), int> _cells = null!;
    private PlacedSubmap? _last;

    /// <param name="store">Read-only.</param>
    /// <param name="graph">Of that store.</param>
    /// <param name="poses">For each row. Null where it is not in the map's frame.</param>
    public FixedMap(IKeyframeStore store, LoopGraph graph, Pose2?[] poses)
    {
        (_store, _graph, _poses, _submaps) = (store, graph, poses, new Submaps(store));
    }

    /// <summary>That of the latest scan. Submaps are drawn at it, and every distance follows it.</summary>
    public float Scale { get; private set; }

    public double PlaceMetres => Place.SizeAt(Scale);

    /// <summary>A scan further than this from every keyframe shares too little with them.</summary>
    public double ReachMetres => 1.5 * PlaceMetres;

    /// <summary>A keyframe may be this much further than the nearest, and still serve as well.</summary>
    private double SlackMetres => PlaceMetres / 5;

    public double MappedMetres => _graph.MappedMetres;

    public double? HeightOf(Node node) => _store.Read(node.Row).Keyframe.Height;

    public Pose2? PoseOf(Node node) => _poses[node.Row];

    public Pose2? PoseOf(KeyframeId id) => PoseOf(_graph.Find(id)!);

    public void Follow(float scale)
    {
        if (scale == Scale) return;
        (Scale, _last) = (scale, null);
        _cells = Enumerable.Range(0, _poses.Length).Where(row => _poses[row] is not null)
            .ToLookup(row => CellOf(_poses[row]!.Value));
    }

    public PlacedSubmap Around(Node node)
    {
        if (_last?.Centre == node) return _last;
        Place place = _store.Read(node.Row);
        return _last = new PlacedSubmap(node, _submaps.Around(node, place, int.MaxValue, Scale), PoseOf(node) * place.Mount);
    }

    /// <summary>Of the first of the <see cref="Visits"/>. Null off mapped ground.</summary>
    public PlacedSubmap? At(Pose2 pose) => Visits(pose).FirstOrDefault() is { } visit ? Around(visit) : null;

    /// <summary>
    /// The nearest keyframe of each pass within reach. Those that come about as near as any are first, and of them the newest,
    /// since places change.
    /// </summary>
    public IEnumerable<Node> Visits(Pose2 pose)
    {
        List<Node> visits = [];
        foreach (Node node in Near(pose).OrderBy(node => Metres(node, pose)))
            if (!visits.Exists(visit => visit.PathTo(node) <= 2 * ReachMetres)) visits.Add(node);
        return visits.OrderBy(visit => Math.Max(Metres(visit, pose), Metres(visits[0], pose) + SlackMetres))
            .ThenByDescending(visit => visit.Row);
    }

    /// <summary>Whether it has the present scale, and no other keyframe is much nearer than its own.</summary>
    public bool Serves(PlacedSubmap submap, Pose2 pose) =>
        submap.Submap.Scale == Scale && Metres(submap.Centre, pose) <= Math.Min(ReachMetres, MetresToRoad(pose) + SlackMetres);

    public bool IsOnRoad(Pose2 pose) => MetresToRoad(pose) <= PlaceMetres / 2;

    private double MetresToRoad(Pose2 pose) => Near(pose).Min(node => (double?)Metres(node, pose)) ?? double.PositiveInfinity;

    private IEnumerable<Node> Near(Pose2 pose)
    {
        var (x, y) = CellOf(pose);
        return Enumerable.Range(0, 9).SelectMany(cell => _cells[(x + cell / 3 - 1, y + cell % 3 - 1)])
            .Select(row => _graph.Rows[row]).Where(node => Metres(node, pose) <= ReachMetres);
    }

    private double Metres(Node node, Pose2 pose) => pose.Minus(_poses[node.Row]!.Value).Length;

    private (long X, long Y) CellOf(Pose2 pose) =>
        ((long)Math.Floor(pose.X / ReachMetres), (long)Math.Floor(pose.Y / ReachMetres));
}
