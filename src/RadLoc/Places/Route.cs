namespace RadLoc.Places;

/// <summary>The waypoints of all stored keyframes, by row.</summary>
internal sealed class Route
{
    private readonly List<Waypoint> _waypoints = [];

    public Waypoint this[int row] => _waypoints[row];

    public Waypoint? Last => _waypoints.LastOrDefault();

    public void Add(Waypoint waypoint) => _waypoints.Add(waypoint);

    /// <summary>Ties the waypoints together by the loops that were stored with them.</summary>
    public void Tie(IEnumerable<LoopConstraint> loops)
    {
        Dictionary<Guid, int> firstRows = _waypoints.Index()
            .Where(row => row.Item.Id.Index == 0)
            .ToDictionary(row => row.Item.Id.Session, row => row.Index);
        Waypoint Find(KeyframeId id) => this[firstRows[id.Session] + (int)id.Index];
        foreach (LoopConstraint loop in loops) Find(loop.Query).Tie = new Tie(Find(loop.Match), Find(loop.Query), loop.Pose);
        for (int row = 1; row < _waypoints.Count; row++)
            if (this[row].Id.Index > 0) this[row].Tie ??= this[row - 1].Tie;
    }

    /// <summary>The first row that is within <paramref name="metres"/> of travel before the query, or the end.</summary>
    public int RowLimit(Waypoint query, double metres)
    {
        int low = 0, high = _waypoints.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            bool recent = this[middle].Id.Session == query.Id.Session && query.PathTo(this[middle]) <= metres;
            (low, high) = recent ? (low, middle) : (middle + 1, high);
        }
        return low;
    }

    /// <summary>The rows of the same session that lie within <paramref name="metres"/> of travel, below the limit.</summary>
    public IEnumerable<int> Around(int row, double metres, int rowLimit)
    {
        bool IsNear(int other) => other >= 0 && other < rowLimit
            && this[other].Id.Session == this[row].Id.Session && this[other].PathTo(this[row]) <= metres;
        for (int other = row; IsNear(other); other--) yield return other;
        for (int other = row + 1; IsNear(other); other++) yield return other;
    }
}
