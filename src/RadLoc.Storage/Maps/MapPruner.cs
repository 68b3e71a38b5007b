using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>Removes all but the newest visits to each place from a map, as it grows and when its host ends.</summary>
/// <param name="map">Open to write.</param>
/// <param name="keep">How many visits stay.</param>
internal sealed class MapPruner(MapFile map, int keep)
{
    private const int LeastGrowth = 100;

    private int _countWhenPruned = map.Count;
    private long _changesWhenPruned = map.LoopChanges;

    /// <summary>
    /// Prunes each time that the map has grown by a tenth, so the cost for each keyframe stays the same. Returns whether
    /// rows or loops have changed.
    /// </summary>
    public bool PruneIfDue()
    {
        if (map.LoopChanges == _changesWhenPruned || map.Count < _countWhenPruned + Math.Max(LeastGrowth, _countWhenPruned / 10))
            return false;
        SolvedGraph solved = map.Optimize(reconsider: false);
        return Prune(solved, isDriving: true) > 0 || solved.LeftOut > 0;
    }

    /// <summary>For a map that no detector is adding to. Returns how many keyframes went.</summary>
    public int Prune(CancellationToken stop = default) => Prune(map.Optimize(reconsider: false, stop), isDriving: false);

    private int Prune(SolvedGraph solved, bool isDriving)
    {
        int removed = MapRemoval.Remove(map, solved, new Visits(map, solved, isDriving).Hosts(keep));
        (_countWhenPruned, _changesWhenPruned) = (map.Count, map.LoopChanges);
        return removed;
    }
}
