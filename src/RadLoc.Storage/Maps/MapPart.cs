namespace RadLoc.Storage.Maps;

/// <summary>The keyframes of sessions that loops tie into one frame. Different parts have no known pose in each other.</summary>
/// <param name="Frame">The number of the session whose odometry frame they are in.</param>
/// <param name="Rows">In rising order.</param>
internal sealed record MapPart(int Frame, int[] Rows)
{
    /// <summary>The largest comes first. Its frame is the map's frame.</summary>
    public static List<MapPart> Of(MapPose[] poses) => [.. Enumerable.Range(0, poses.Length)
        .GroupBy(row => poses[row].Frame, (frame, rows) => new MapPart(frame, [.. rows]))
        .OrderByDescending(part => part.Rows.Length)];
}
