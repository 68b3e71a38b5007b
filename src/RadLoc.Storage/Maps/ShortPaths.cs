namespace RadLoc.Storage.Maps;

/// <summary>
/// Finds the keyframes that a short path of odometry and loops leads to. Those are truly near, whereas optimised poses may be
/// near by drift, or on a bridge and under it.
/// </summary>
internal sealed class ShortPaths
{
    private readonly List<List<(int To, Way Way)>> _edges = [];

    /// <summary>Keyframes are any small numbers.</summary>
    public void Link(int from, int to, Pose2 pose, double rise = 0)
    {
        while (_edges.Count <= Math.Max(from, to)) _edges.Add([]);
        _edges[from].Add((to, new Way(pose, rise, pose.Length)));
        _edges[to].Add((from, new Way(pose.Inverse(), -rise, pose.Length)));
    }

    /// <summary>The shortest way to each keyframe that is at most so many metres of path away, the start among them.</summary>
    public Dictionary<int, Way> From(int start, double metres)
    {
        Dictionary<int, Way> found = new() { [start] = default };
        PriorityQueue<int, double> open = new();
        if (start < _edges.Count) open.Enqueue(start, 0);
        while (open.TryDequeue(out int at, out double travelled))
        {
            Way here = found[at];
            if (travelled > here.Metres) continue;
            foreach (var (to, step) in _edges[at])
            {
                double total = travelled + step.Metres;
                if (total > metres || (found.TryGetValue(to, out Way known) && known.Metres <= total)) continue;
                found[to] = new Way(here.Pose * step.Pose, here.Rise + step.Rise, total);
                open.Enqueue(to, total);
            }
        }
        return found;
    }

    /// <summary>Where a path ends as seen from its start, how much higher that is, and the path's length.</summary>
    internal readonly record struct Way(Pose2 Pose, double Rise, double Metres);
}
