namespace RadLoc.Storage.Maps;

/// <summary>What a user wants to know of a map, in words.</summary>
internal static class MapFacts
{
    public static IEnumerable<(string Name, string Value)> Of(MapFile map)
    {
        List<Keyframe> keyframes = [.. map.ReadKeyframes()];
        List<LoopConstraint> loops = [.. map.ReadStandingLoops()];
        var (poses, datums) = map.ReadLayout();
        int parts = poses.DistinctBy(at => at.Part).Count(), frames = poses.DistinctBy(at => at.Frame).Count();
        long bytes = new FileInfo(map.Name).Length;

        yield return ("format", $"{map.Format}");
        yield return ("settings",
            string.Join(", ", MapSettings.Shaping(map.Options).Select(setting => $"{setting.Key}: {setting.Value}")));
        yield return ("size", $"{bytes / 1e6:F1} MB" + (map.Count > 0 ? $", {bytes / 1e3 / map.Count:F1} kB a keyframe" : ""));
        yield return ("keyframes", $"{map.Count}");
        yield return ("loops",
            $"{loops.Count}, of which {loops.Count(loop => loop.Match.Session != loop.Query.Session)} between sessions");
        if (map.ReadLoops().Count() - loops.Count is > 0 and var withdrawn) yield return ("withdrawn", $"{withdrawn} more loops");
        yield return ("sessions", $"{map.Sessions.Count}");
        yield return ("parts", parts <= 1 ? $"{parts}"
            : frames == parts ? $"{parts}, which share no place and stay apart. Part 1 has the map's frame"
            : $"{parts}, which share no place. GNSS puts them into {frames} frame(s), and part 1 has the map's");
        foreach (var (frame, datum) in datums)
        {
            var (origin, at) = (datum.Origin, datum.InMap(datum.Origin));
            yield return ("datum",
                $"latitude {origin.Latitude:F8} longitude {origin.Longitude:F8} is at x {at.X:F3} y {at.Y:F3} in part " +
                $"{poses[map.Sessions[frame].FirstRow].Part}, and east at yaw {at.Yaw:F5}");
        }
        foreach (var (number, session) in map.Sessions.Index())
        {
            List<Keyframe> own = [.. map.RowsOf(session).Select(row => keyframes[row])];
            Pose2 start = poses[session.FirstRow].Pose;
            yield return ($"session {number}",
                $"{session.Id}, {session.Count} keyframes, {own.Sum(keyframe => keyframe.FromPrevious.Length):F0} m, " +
                $"stamps {Stamps.Format(own[0].Id.StampNs)} to {Stamps.Format(own[^1].Id.StampNs)}, " +
                $"starts at x {start.X:F3} y {start.Y:F3} yaw {start.Yaw:F5} in part {poses[session.FirstRow].Part}");
        }
    }
}
