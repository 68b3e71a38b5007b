namespace RadLoc.Places;

/// <summary>A keyframe's place along its session's odometry.</summary>
/// <param name="Id">Of the keyframe.</param>
/// <param name="Pose">By odometry.</param>
/// <param name="Travelled">Metres of path since the session began.</param>
internal sealed record Waypoint(KeyframeId Id, Pose2 Pose, double Travelled)
{
    public static Waypoint After(Waypoint? previous, Keyframe keyframe) => new(
        keyframe.Id,
        keyframe.Pose,
        previous?.Id.Session == keyframe.Id.Session ? previous.Travelled + keyframe.FromPrevious.Length : 0);

    public double PathTo(Waypoint other) => Math.Abs(other.Travelled - Travelled);
}

/// <summary>The waypoints of all stored keyframes, by row.</summary>
internal sealed class Route
{
    private readonly List<Waypoint> _waypoints = [];

    public Waypoint this[int row] => _waypoints[row];

    public void Add(Keyframe keyframe) => _waypoints.Add(Waypoint.After(_waypoints.LastOrDefault(), keyframe));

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
