namespace RadLoc.Storage.Maps;

/// <summary>A keyframe's optimised pose, in the frame of the part whose first session has the number <c>Frame</c>.</summary>
internal readonly record struct MapPose(int Frame, Pose2 Pose)
{
    /// <summary>As users see it: 1 for the part that holds the map's frame, and then the others, the largest first.</summary>
    public int Part { get; init; }
}

/// <summary>The keyframes that loops or GNSS put into one frame. Different frames have no known pose in each other.</summary>
/// <param name="Frame">As in <see cref="MapPose"/>.</param>
/// <param name="Rows">In rising order.</param>
internal sealed record MapPart(int Frame, int[] Rows)
{
    /// <summary>The map's own frame comes first.</summary>
    public static List<MapPart> Of(MapPose[] poses) => [.. Enumerable.Range(0, poses.Length)
        .GroupBy(row => poses[row].Frame, (frame, rows) => new MapPart(frame, [.. rows]))
        .OrderBy(part => part.Rows.Min(row => poses[row].Part))];
}
