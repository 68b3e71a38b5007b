using RadLoc.Gnss;
using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>Takes keyframes out of a map, and leaves the rest where it is.</summary>
internal static class MapRemoval
{
    /// <summary>Removes keyframes with their loops and fixes, and returns how many. Their odometry still counts.</summary>
    public static int Forget(MapFile map, Func<KeyframeId, bool> goes)
    {
        SolvedGraph solved = map.Optimize(reconsider: false);
        return Remove(
            map, solved, [.. solved.Keyframes.Select((at, vertex) => goes(at.Id) ? Marginalization.Forgotten : vertex)]);
    }

    /// <summary>One transaction, so a kill leaves the map as it was before or after.</summary>
    /// <param name="map">Open to write.</param>
    /// <param name="solved">Its graph.</param>
    /// <param name="hosts">As <see cref="Marginalization"/> takes them.</param>
    public static int Remove(MapFile map, SolvedGraph solved, int[] hosts)
    {
        var change = new Marginalization(solved, hosts);
        HashSet<int> rows = [.. change.Removed.Select(at => map.RowOf(at.Keyframe.Id))];
        if (rows.Count == 0) return 0;
        List<Anchor> anchors = MapFrame.Anchors(map, MapOptimizer.SolutionOf(map, solved).Poses, row => !rows.Contains(row));
        List<LoopStatus> separations = Separations.Carried(map, row => !rows.Contains(row));
        map.Remove(change, () =>
        {
            foreach (KeyframeFix fix in change.Fixes()) map.Graph.Insert(fix);
            foreach (Constraint constraint in change.Constraints()) map.Graph.Insert(constraint);
            separations.ForEach(map.Graph.Insert);
            map.Graph.ReplaceAnchors(anchors);
        });
        return rows.Count;
    }
}
