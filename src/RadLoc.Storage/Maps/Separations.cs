using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>
/// Keeps apart the places that the user has separated. A separation is a removed loop, and says that its query is not at its
/// pose. Another loop is forbidden if short paths from its two ends lead to those of a separation, and put them there again.
/// </summary>
internal sealed class Separations
{
    /// <summary>Two poses this near are the same answer.</summary>
    private const double SameMetres = 3, SameRadians = 0.2;

    private const double DriftPerMetre = 0.02, ReachMetres = 300;

    /// <summary>The loops of a run say much the same, so only some are tested.</summary>
    private const int LoopsATest = 10;

    private readonly MapFile _map;
    private readonly ShortPaths _paths = new();
    private readonly ILookup<int, (int Other, Pose2 Pose)> _apart;

    /// <summary>It knows the map's odometry and constraints, and no loop until that is added.</summary>
    private Separations(MapFile map, List<LoopConstraint> separated)
    {
        _map = map;
        _apart = separated.SelectMany(loop => new[]
        {
            (End: map.RowOf(loop.Match), Other: map.RowOf(loop.Query), loop.Pose),
            (End: map.RowOf(loop.Query), Other: map.RowOf(loop.Match), Pose: loop.Pose.Inverse()),
        }).ToLookup(at => at.End, at => (at.Other, at.Pose));
        Dictionary<Guid, int> last = [];
        foreach (var (row, keyframe) in map.ReadKeyframes().Index())
        {
            if (last.TryGetValue(keyframe.Id.Session, out int before)) _paths.Link(before, row, keyframe.FromPrevious);
            last[keyframe.Id.Session] = row;
        }
        foreach (Constraint edge in map.Graph.ReadConstraints()) _paths.Link(map.RowOf(edge.From), map.RowOf(edge.To), edge.Pose);
    }

    /// <summary>
    /// Decides after an edit which removed loops separate places: those that the graph no longer bears out. A loop that was
    /// removed from among true ones separates nothing.
    /// </summary>
    public static void Record(MapFile map)
    {
        List<LoopStatus> removed = [.. map.ReadLoops().Where(at => at.Reason is LoopReasons.Removed or LoopReasons.Separated)];
        if (removed is []) return;
        MapPose[] poses = map.ReadSolution().Poses;
        map.Change(durable: true, () =>
        {
            foreach (LoopStatus status in removed)
            {
                MapPose match = poses[map.RowOf(status.Loop.Match)], query = poses[map.RowOf(status.Loop.Query)];
                bool holds = match.Frame == query.Frame && AreSame(match.Pose.To(query.Pose), status.Loop.Pose, SameMetres);
                string reason = holds ? LoopReasons.Removed : LoopReasons.Separated;
                if (reason != status.Reason) map.Graph.Insert(status with { Revision = status.Revision + 1, Reason = reason });
            }
        });
    }

    /// <summary>
    /// Those of these loops that must go. Where runs are in conflict, the older session's stays. Within a session, that one
    /// stays which goes furthest beyond the separated stretch, since inside it the two places look alike.
    /// </summary>
    public static HashSet<LoopConstraint> Forbidden(MapFile map, List<LoopStatus> all, IEnumerable<LoopConstraint> loops)
    {
        HashSet<LoopConstraint> forbidden = [];
        if (Separated(all) is not [_, ..] separated) return forbidden;
        var separations = new Separations(map, separated);
        var ages = map.RowsOldestFirst().Index().ToDictionary(at => at.Item, at => at.Index);
        var byHand = loops.ToLookup(loop => loop.IsByHand);
        foreach (LoopConstraint loop in byHand[true]) separations.Add(loop);
        foreach (var ofSession in LoopRuns.Of(byHand[false]).GroupBy(run => ages[map.SessionOf(run[0].Query.Session).FirstRow])
            .OrderBy(runs => runs.Key))
        {
            foreach (var run in ofSession.OrderByDescending(run => (run.Count(separations.IsBeyond), run.Count)))
            {
                bool joins = run.Where((_, i) => i % LoopsATest == 0 || i == run.Count - 1).Any(separations.Forbid);
                if (joins) forbidden.UnionWith(run);
                else run.ForEach(separations.Add);
            }
        }
        return forbidden;
    }

    /// <summary>Withdraws the loops that must go, without solving. Another robot may have closed them unawares.</summary>
    public static void Enforce(MapFile map)
    {
        if (!map.Graph.HasSeparations()) return;
        List<LoopStatus> all = [.. map.ReadLoops()];
        if (Forbidden(map, all, LoopStatus.Standing(all)) is not { Count: > 0 } forbidden) return;
        map.Save(solution: null, [.. all.Where(status => forbidden.Contains(status.Loop))
            .Select(at => new LoopStatus(at.Loop, LoopState.Withdrawn, at.Revision + 1, LoopReasons.JoinsSeparated))]);
    }

    /// <summary>The separations that lose a keyframe, each moved to the nearest ones that stay.</summary>
    public static List<LoopStatus> Carried(MapFile map, Func<int, bool> stays)
    {
        List<LoopStatus> all = [.. map.ReadLoops()], carried = [];
        if (Separated(all) is not [_, ..] separated) return carried;
        var separations = new Separations(map, separated);
        foreach (LoopConstraint loop in LoopStatus.Standing(all)) separations.Add(loop);
        (KeyframeId Id, Pose2 Pose)? Nearest(KeyframeId id) => separations._paths.From(map.RowOf(id), ReachMetres)
            .Where(at => stays(at.Key)).OrderBy(at => at.Value.Metres)
            .Select(at => ((KeyframeId, Pose2)?)(map.KeyframeAt(at.Key).Id, at.Value.Pose)).FirstOrDefault();

        HashSet<(KeyframeId, KeyframeId)> taken = [.. all.Select(status => status.Ends)];
        foreach (LoopStatus status in all.Where(status => status.Reason == LoopReasons.Separated))
        {
            if (Nearest(status.Loop.Match) is not { } match || Nearest(status.Loop.Query) is not { } query) continue;
            if (match.Id == query.Id || !taken.Add((match.Id, query.Id))) continue;
            Pose2 pose = match.Pose.To(status.Loop.Pose * query.Pose);
            carried.Add(status with { Loop = status.Loop with { Match = match.Id, Query = query.Id, Pose = pose } });
        }
        return carried;
    }

    private static List<LoopConstraint> Separated(IEnumerable<LoopStatus> all) =>
        [.. all.Where(status => status.Reason == LoopReasons.Separated).Select(status => status.Loop)];

    private static bool AreSame(Pose2 a, Pose2 b, double metres) =>
        a.To(b) is var off && off.Length <= metres && Math.Abs(off.Yaw) <= SameRadians;

    private void Add(LoopConstraint loop) => _paths.Link(_map.RowOf(loop.Match), _map.RowOf(loop.Query), loop.Pose);

    private bool IsBeyond(LoopConstraint loop) => !_paths.From(_map.RowOf(loop.Match), SameMetres).Keys.Any(_apart.Contains);

    private bool Forbid(LoopConstraint loop)
    {
        var fromMatch = _paths.From(_map.RowOf(loop.Match), ReachMetres);
        if (!fromMatch.Keys.Any(_apart.Contains)) return false;
        var fromQuery = _paths.From(_map.RowOf(loop.Query), ReachMetres);
        foreach (var (end, near) in fromMatch)
        {
            foreach (var (other, refused) in _apart[end])
            {
                if (!fromQuery.TryGetValue(other, out ShortPaths.Way far)) continue;
                Pose2 implied = near.Pose.To(loop.Pose * far.Pose);

                // The removed loop may have slid only some metres along a street, and the true pose is then known too.
                double toKnown = fromMatch.TryGetValue(other, out ShortPaths.Way known)
                    ? implied.To(near.Pose.To(known.Pose)).Length
                    : double.PositiveInfinity;
                if (AreSame(implied, refused, Math.Min(toKnown, SameMetres + DriftPerMetre * (near.Metres + far.Metres))))
                    return true;
            }
        }
        return false;
    }
}
