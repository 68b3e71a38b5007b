namespace RadLoc.Evaluation.Metrics;

/// <summary>Finds numbered positions near a point, so that scoring a drive does not take the square of its length.</summary>
internal sealed class Neighbourhoods(double radius)
{
    private readonly Dictionary<(long, long), List<(int Number, Pose2 Position)>> _cells = [];

    public void Add(int number, Pose2 position)
    {
        if (!_cells.TryGetValue(CellOf(position), out var cell)) _cells[CellOf(position)] = cell = [];
        cell.Add((number, position));
    }

    /// <summary>Everything added so far that is nearer than the radius, in no particular order.</summary>
    public IEnumerable<(int Number, double Distance)> Around(Pose2 centre)
    {
        var (column, row) = CellOf(centre);
        for (int i = 0; i < 9; i++)
        {
            if (!_cells.TryGetValue((column + i % 3 - 1, row + i / 3 - 1), out var cell)) continue;
            foreach (var (number, position) in cell)
            {
                double distance = double.Hypot(position.X - centre.X, position.Y - centre.Y);
                if (distance < radius) yield return (number, distance);
            }
        }
    }

    private (long, long) CellOf(Pose2 position) => ((long)Math.Floor(position.X / radius), (long)Math.Floor(position.Y / radius));
}
