using Serilog;

namespace RadLoc.Storage.Maps;

/// <summary>What a drive did to a map that was there before it.</summary>
/// <param name="Sessions">The numbers of the drive's sessions.</param>
/// <param name="Keyframes">How many of the drive's keyframes are in the map.</param>
/// <param name="Joined">How many of those loops tie to the map's frame.</param>
/// <param name="PlacedByGnss">How many more are in that frame by their fixes alone.</param>
/// <param name="MovedMedianM">How far the keyframes that the frame held before have moved. Null if none of them is left.</param>
/// <param name="MovedMostM">The same, for the one that moved most.</param>
internal sealed record MapUpdate(
    int[] Sessions, int Keyframes, int Joined, int PlacedByGnss, double? MovedMedianM, double? MovedMostM)
{
    /// <summary>
    /// Notes where a map's keyframes are. Call the result once the map has been optimised: it warns of sessions that stayed
    /// apart. It gives null for a map that was empty or is only read.
    /// </summary>
    public static Func<MapUpdate?> Watch(MapFile map)
    {
        if (map.Count == 0 || map.IsReadOnly) return () => null;
        HashSet<Guid> known = [.. map.Sessions.Select(session => session.Id)];
        Dictionary<KeyframeId, Pose2> before = map.ReadKeyframes().Zip(map.ReadPoses()).Where(at => at.Second.Part == 1)
            .ToDictionary(at => at.First.Id, at => at.Second.Pose);
        return () => Of(map, [.. map.Sessions.Where(session => !known.Contains(session.Id))], before);
    }

    public string Describe() =>
        (Joined == Keyframes ? Keyframes == 0 ? "none of the drive's keyframes is kept" : "the drive joined the map"
            : Joined > 0 ? $"{Joined} of the drive's {Keyframes} keyframes joined the map"
            : PlacedByGnss > 0 ? "the drive did not join the map, and only GNSS places it in the map's frame"
            : "the drive did not join the map")
        + (MovedMostM is null ? "" : $". The map moved by {MovedMedianM:F2} m (median), and {MovedMostM:F2} m at most");

    private static MapUpdate Of(MapFile map, List<MapSession> added, Dictionary<KeyframeId, Pose2> before)
    {
        MapPose[] poses = map.ReadPoses();
        int frame = MapPart.Of(poses)[0].Frame;
        MapPose Start(MapSession session) => poses[session.FirstRow];
        int Count(Func<MapPose, bool> counts) => added.Where(session => counts(Start(session))).Sum(session => session.Count);
        if (added.Where(session => Start(session).Frame != frame).Select(session => map.NumberOf(session.Id)).ToList()
            is [_, ..] apart)
        {
            Log.Warning(
                "Session {Sessions} shares no place with the rest of {Map}, so it stays apart and is not localised in. The map " +
                "keeps its frame. If the drive is from another site, use 'radloc map remove --session', and otherwise a drive " +
                "through both, or 'radloc map link'",
                string.Join(", ", apart), map.Name);
        }

        double[] moves =
            [.. before.Where(at => map.Has(at.Key)).Select(at => at.Value.To(poses[map.RowOf(at.Key)].Pose).Length).Order()];
        double? MoveAt(int rank) => moves is [] ? null : Math.Round(moves[rank], 3);
        return new MapUpdate(
            [.. added.Select(session => map.NumberOf(session.Id))], Count(_ => true), Count(at => at.Part == 1),
            Count(at => at.Part != 1 && at.Frame == frame), MoveAt(moves.Length / 2), MoveAt(moves.Length - 1));
    }
}
