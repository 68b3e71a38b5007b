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

    /// <summary>Builds streets along the routes, leaving every one of them clear to drive.</summary>
    public static World Around(int seed, params Route[] routes) => new WorldBuilder(seed, routes).Build();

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
