namespace RadLoc.Evaluation.Simulation;

/// <summary>What stands still around a route. It never changes, so any number of drives and threads can share it.</summary>
internal sealed class World
{
    private const double CellMetres = 40, LongestHalfFace = 20, ShareOfSpacesTaken = 0.55;
    private readonly Grid<Shape> _shapes = new(CellMetres);
    private readonly Grid<(Pose2 Centre, long Key)> _parkingSpaces = new(CellMetres);

    public World(IEnumerable<Shape> shapes, IEnumerable<Pose2> parkingSpaces)
    {
        foreach (Shape shape in shapes) _shapes.Add(shape.Centre, shape);
        foreach (var (index, space) in parkingSpaces.Index()) _parkingSpaces.Add(space, (space, index));
    }

    private IEnumerable<Pose2> Spaces => _parkingSpaces.All.Select(space => space.Centre);

    /// <summary>Builds streets along the routes, leaving every one of them clear to drive.</summary>
    public static World Around(int seed, params Route[] routes) => Around(seed, Districts.All, routes);

    /// <summary>The same, with these districts in turn.</summary>
    public static World Around(int seed, District[] districts, params Route[] routes) =>
        new WorldBuilder(seed, districts, routes).Build();

    public World Where(Func<Pose2, bool> isKept) => new(_shapes.All.Where(shape => isKept(shape.Centre)), Spaces.Where(isKept));

    public World With(World other) => new(_shapes.All.Concat(other._shapes.All), Spaces.Concat(other.Spaces));

    /// <summary>A copy elsewhere, with the same scatterers.</summary>
    public World MovedBy(Pose2 move) =>
        new(_shapes.All.Select(shape => shape with { Centre = move * shape.Centre }), Spaces.Select(space => move * space));

    /// <summary>Leaves only a share of the tall things tall, so that less shows from far away. Copies stay alike.</summary>
    public World Lowered(double tallShare) => new(
        _shapes.All.Select(shape => shape with { IsTall = shape.IsTall && Dice.Of(shape.Texture, 1L << 40).Chance(tallShare) }),
        Spaces);

    public World ClearOf(Roads roads) =>
        new(_shapes.All.Where(shape => roads.AreClearOf(shape, 2)), Spaces.Where(space => roads.AreClearOf(space, 3)));

    /// <summary>The shapes near a place. Each value of <paramref name="parking"/> fills the parking spaces anew.</summary>
    public IEnumerable<Shape> Near(Pose2 place, double radius, long parking)
    {
        foreach (Shape shape in _shapes.Around(place, radius + LongestHalfFace)) yield return shape;

        // Cars are too low to be seen from far away.
        foreach (var (centre, key) in _parkingSpaces.Around(place, Math.Min(radius, 70)))
        {
            Dice dice = Dice.Of(parking, key);
            if (!dice.Chance(ShareOfSpacesTaken)) continue;
            Pose2 parked = centre * new Pose2(dice.Between(-1, 1), dice.Between(-0.2, 0.2), dice.Between(-0.05, 0.05));
            foreach (Shape face in Shape.Car(parked, dice)) yield return face;
        }
    }
}
