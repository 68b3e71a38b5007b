using RadLoc.Graph;
using RadLoc.Storage.Maps;

namespace RadLoc.Storage.Exports;

/// <summary>The keyframes that one picture shows: those of one frame and one level, oldest first.</summary>
/// <param name="Part">The lowest <see cref="MapPose.Part"/> in it.</param>
/// <param name="Level">From 1, the lowest deck.</param>
/// <param name="Frame">As in <see cref="MapPose"/>.</param>
/// <param name="Keyframes">Their rows and poses.</param>
internal sealed record MapSheet(int Part, int Level, int Frame, List<(int Row, Pose2 Pose)> Keyframes)
{
    /// <summary>What sets its files' names apart.</summary>
    public string Suffix => (Part == 1 ? "" : $"-{Part}") + (Level == 1 ? "" : $"-level{Level}");

    /// <summary>The map's own comes first. Parts of one frame share their sheets, unless they lie far apart.</summary>
    public static List<MapSheet> Of(MapFile map, MapPose[] poses, SolvedGraph solved, double metresPerPixel)
    {
        int[] levels = new int[map.Count];
        foreach (var (keyframe, level) in solved.Keyframes.Zip(MapLevels.Of(solved, RadarMap.Reach)))
            levels[map.RowOf(keyframe.Id)] = level + 1;

        double StepOf(IEnumerable<int> rows) =>
            RadarMap.Grid.Around(rows.Select(row => (row, poses[row].Pose)), metresPerPixel, RadarMap.LargestSide).MetresPerPixel;
        List<List<int>> shared = [];
        foreach (var part in Enumerable.Range(0, map.Count).GroupBy(row => poses[row].Part).OrderBy(part => part.Key))
        {
            List<int>? host = shared.Find(rows =>
                poses[rows[0]].Frame == poses[part.First()].Frame && StepOf(rows.Concat(part)) <= 2 * StepOf(rows));
            if (host is null) shared.Add([.. part]);
            else host.AddRange(part);
        }

        int[] oldestFirst = [.. map.RowsOldestFirst()];
        return
        [
            .. from rows in shared
            let first = poses[rows[0]]
            from level in oldestFirst.Intersect(rows).GroupBy(row => levels[row]).OrderBy(level => level.Key)
            select new MapSheet(first.Part, level.Key, first.Frame, [.. level.Select(row => (row, poses[row].Pose))]),
        ];
    }
}
