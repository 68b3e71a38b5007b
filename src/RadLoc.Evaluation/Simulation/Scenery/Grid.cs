namespace RadLoc.Evaluation.Simulation;

/// <summary>Finds the things near a place, at a cost that does not grow with the world.</summary>
internal sealed class Grid<T>(double cellMetres)
{
    private readonly Dictionary<(int X, int Y), List<T>> _cells = [];

    public IEnumerable<T> All => _cells.Values.SelectMany(items => items);

    public void Add(Pose2 place, T item)
    {
        var cell = (Cell(place.X), Cell(place.Y));
        if (!_cells.TryGetValue(cell, out List<T>? items)) _cells[cell] = items = [];
        items.Add(item);
    }

    /// <summary>Everything within the radius, and some more beyond it.</summary>
    public IEnumerable<T> Around(Pose2 place, double radius)
    {
        for (int x = Cell(place.X - radius); x <= Cell(place.X + radius); x++)
        {
            for (int y = Cell(place.Y - radius); y <= Cell(place.Y + radius); y++)
            {
                if (!_cells.TryGetValue((x, y), out List<T>? items)) continue;
                foreach (T item in items) yield return item;
            }
        }
    }

    private int Cell(double metres) => (int)Math.Floor(metres / cellMetres);
}
