namespace RadLoc.Graph;

/// <summary>
/// Lays each part of a solution over its anchors. Held at one keyframe, a whole map would swing with that one's heading.
/// </summary>
internal static class Anchoring
{
    private const int Rounds = 20;

    /// <summary>A part takes the map's frame if it has any anchor of that, and otherwise the frame of its first anchor.</summary>
    public static void Apply(GraphSolution solution, IEnumerable<(int Vertex, Anchor Anchor)> anchors) => solution.Move((
        from at in anchors
        orderby at.Anchor.Frame != Anchor.MapFrame, at.Vertex
        group at by (Origin: solution.Origins[at.Vertex], at.Anchor.Frame))
        .DistinctBy(frame => frame.Key.Origin)
        .ToDictionary(frame => frame.Key.Origin, frame => Fit(frame.Select(at => (solution.Poses[at.Vertex], at.Anchor.Pose)))));

    /// <summary>By the least sum of distances, so that where some of a map has been mended, the rest stays put.</summary>
    private static Pose2 Fit(IEnumerable<(Pose2 Now, Pose2 Then)> anchors)
    {
        // A point ahead of each anchor gives a heading even to a part that has only one.
        Pose2[] points = [default, new Pose2(1, 0, 0)];
        (Pose2 From, Pose2 To, double Weight)[] pairs =
            [.. anchors.SelectMany(_ => points, (at, p) => (at.Now * p, at.Then * p, 1.0))];
        Pose2 move = RigidFit.Of(pairs);
        for (int round = 0; round < Rounds; round++)
            move = RigidFit.Of([.. pairs.Select(at => at with { Weight = 1 / (0.1 + (move * at.From).To(at.To).Length) })]);
        return move;
    }
}
