using RadLoc.Gnss;
using RadLoc.Graph;
using Serilog;

namespace RadLoc.Storage.Maps;

/// <summary>Solves a map's graph, and gives the map the optimiser's verdict on its loops.</summary>
internal static class MapOptimizer
{
    public static KeyframeGraph ReadGraph(this MapFile map) => GraphOf(map, map.ReadStandingLoops());

    public static SolvedGraph Solve(this MapFile map) => map.ReadGraph().Solve();

    /// <summary>If a writer was stopped before it saved the solution, that is worked out now.</summary>
    public static MapSolution ReadSolution(this MapFile map)
    {
        if (map.Graph.ReadSolution() is { } saved) return saved;
        MapSolution solution = SolutionOf(map, map.Solve());
        if (map.IsReadOnly) map.Save(solution, []);
        return solution;
    }

    /// <summary>
    /// Optimises the whole graph, withdraws the loops that it leaves out, and saves the poses. Hosts call it when they end,
    /// and the map's pruner then acts too. The result has the loops that stand.
    /// </summary>
    /// <param name="map">If it is open to read, only this reader sees the result.</param>
    /// <param name="reconsider">
    /// Whether the loops that were left out before get another chance. Not while a detector is at work on the map,
    /// since it counts their revisions too.
    /// </param>
    /// <param name="stop">Ends a long solve, with an <see cref="OperationCanceledException"/>.</param>
    public static SolvedGraph Optimize(this MapFile map, bool reconsider = true, CancellationToken stop = default)
    {
        if (reconsider && map.Count > 0) map.Pruner?.Prune(stop);
        List<LoopStatus> all = [.. map.ReadLoops()];
        List<LoopStatus> tried =
            all.FindAll(at => at.IsAccepted || (reconsider && at.Reason is LoopReasons.LeftOut or LoopReasons.JoinsSeparated));
        HashSet<LoopConstraint> forbidden = Separations.Forbidden(map, all, tried.Select(status => status.Loop));
        SolvedGraph solved =
            GraphOf(map, tried.Select(status => status.Loop).Except(forbidden)).Solve(stop).WithTrustedLoopsOnly();
        if (solved.LoopWarning is { } ofLoops) Log.Warning("{Warning}", ofLoops);
        if (reconsider && solved.FixWarning is { } ofFixes) Log.Warning("{Warning}", ofFixes);

        HashSet<LoopConstraint> trusted = [.. solved.Loops];
        List<LoopStatus> changes = [.. tried.Where(status => status.IsAccepted != trusted.Contains(status.Loop))
            .Select(status => status.IsAccepted
                ? new LoopStatus(
                    status.Loop, LoopState.Withdrawn, status.Revision + 1,
                    forbidden.Contains(status.Loop) ? LoopReasons.JoinsSeparated : LoopReasons.LeftOut)
                : new LoopStatus(status.Loop, LoopState.Accepted, status.Revision + 1))];
        if (reconsider || changes.Count > 0 || map.Graph.ReadSolution() is null) map.Save(SolutionOf(map, solved), changes);
        return solved;
    }

    /// <summary>Neither format 1 nor a writer that was killed recorded which loops the optimiser leaves out.</summary>
    public static void Settle(MapFile map)
    {
        if (map.Count > 0 && (map.Format == 1 || map.Graph.ReadSolution() is null)) map.Optimize(reconsider: false);
    }

    public static MapSolution SolutionOf(MapFile map, SolvedGraph solved)
    {
        int FrameOf(int origin) => map.NumberOf(solved.Keyframes[origin].Id.Session);
        var poses = new MapPose[map.Count];
        foreach (var (vertex, keyframe) in solved.Keyframes.Index())
            poses[map.RowOf(keyframe.Id)] = new MapPose(FrameOf(solved.Solution.Origins[vertex]), solved.Poses[vertex]);
        return new MapSolution(poses, solved.Solution.Datums.ToDictionary(at => FrameOf(at.Key), at => at.Value));
    }

    private static KeyframeGraph GraphOf(MapFile map, IEnumerable<LoopConstraint> loops)
    {
        var graph = new KeyframeGraph(map.ReadKeyframes(), loops)
        {
            IsShared = map.Sessions.Any(session => session.IsPeer),
            WorstDrift = map.Options.OdometryDrift,
        };
        foreach (KeyframeFix fix in map.ReadFixes()) graph.Add(fix);
        graph.Prune(map.ReadPruned());
        return graph;
    }
}
