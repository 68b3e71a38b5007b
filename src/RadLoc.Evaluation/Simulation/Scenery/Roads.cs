namespace RadLoc.Evaluation.Simulation;

/// <summary>The ground that routes cover, a point for each metre.</summary>
internal sealed class Roads
{
    // Passes nearer to each other than this share a street. A dataset's truth can be metres off between them.
    private const double SameStreet = 14;
    private readonly Grid<(Pose2 Pose, int Index)> _points = new(12);

    public Roads(IEnumerable<Route> routes)
    {
        int index = 0;
        foreach (Route route in routes)
        {
            Streets.Add([]);
            for (double metres = 0; metres <= route.Metres; metres++, index++)
            {
                Pose2 pose = route.Along(metres);
                bool known = _points.Around(pose, SameStreet)
                    .Any(point => point.Index < index - 3 * SameStreet && Within(point.Pose, pose, SameStreet));
                _points.Add(pose, (pose, index));
                if (!known) Streets[^1].Add(pose);
                else if (Streets[^1].Count > 0) Streets.Add([]);
            }
        }
    }

    /// <summary>Each stretch of road as it was first driven, so that a revisit builds nothing twice.</summary>
    public List<List<Pose2>> Streets { get; } = [];

    public bool AreClearOf(Pose2 place, double metres) =>
        !_points.Around(place, metres).Any(point => Within(point.Pose, place, metres));

    public bool AreClearOf(Shape shape, double metres)
    {
        if (shape.Material.IsRound) return AreClearOf(shape.Centre, metres + shape.HalfLength);
        return !_points.Around(shape.Centre, metres + shape.HalfLength).Any(point =>
        {
            Pose2 local = shape.Centre.To(point.Pose);
            return double.Hypot(Math.Max(Math.Abs(local.X) - shape.HalfLength, 0), local.Y) < metres;
        });
    }

    /// <summary>
    /// The kerb on the left (side 1) or the right (-1), beyond every lane driven there. Its y axis leads off the road.
    /// </summary>
    public Pose2 Kerb(Pose2 onRoad, int side)
    {
        const double HalfRoad = 3;
        double outermost = _points.Around(onRoad, SameStreet)
            .Select(point => onRoad.To(point.Pose))
            .Where(other => Math.Abs(other.X) < 1 && Math.Abs(other.Y) < SameStreet && Math.Abs(Math.Cos(other.Yaw)) > 0.9)
            .Select(other => side * other.Y)
            .DefaultIfEmpty()
            .Max();
        return onRoad * new Pose2(0, side * (outermost + HalfRoad), side > 0 ? 0 : Math.PI);
    }

    private static bool Within(Pose2 a, Pose2 b, double metres) =>
        (a.X - b.X) * (a.X - b.X) + (a.Y - b.Y) * (a.Y - b.Y) < metres * metres;
}
