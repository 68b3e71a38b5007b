namespace RadLoc.Graph;

/// <summary>Finds the keyframes whose place has been visited often enough since.</summary>
internal sealed class Visits
{
    /// <summary>Two keyframes this near are at one place. It takes in the opposite lane, and not the next aisle.</summary>
    private const double PlaceMetres = 6;

    /// <summary>Keyframes this near along a session's path belong to one visit.</summary>
    private const double VisitMetres = 15;

    private readonly SolvedGraph _solved;

    /// <summary>Metres of path, with a long way added for each gap and each new session.</summary>
    private readonly double[] _path;

    private readonly Dictionary<(int Origin, long X, long Y), List<int>> _kept = [];

    private Visits(SolvedGraph solved)
    {
        _solved = solved;
        _path = new double[solved.Keyframes.Count];
        for (int vertex = 1; vertex < _path.Length; vertex++)
        {
            var (before, id) = (solved.Keyframes[vertex - 1].Id, solved.Keyframes[vertex].Id);
            bool follows = before.Session == id.Session && before.Index + 1 == id.Index;
            _path[vertex] = _path[vertex - 1] + (follows ? Math.Min(solved.Keyframes[vertex].FromPrevious.Length, 10) : 1000);
        }
    }

    /// <summary>
    /// For each vertex, its host: itself if it is kept, and otherwise the nearest keyframe of the newest visit to its place.
    /// </summary>
    /// <param name="solved">The graph.</param>
    /// <param name="oldestFirst">Its vertices.</param>
    /// <param name="keep">How many visits to each place are kept.</param>
    /// <param name="isSettled">Whether a vertex may be replaced, and replace others.</param>
    public static int[] Hosts(SolvedGraph solved, IEnumerable<int> oldestFirst, int keep, Func<int, bool> isSettled)
    {
        var visits = new Visits(solved);
        bool[] isTied = visits.NearLoops();
        int[] hosts = [.. Enumerable.Range(0, isTied.Length)], age = new int[isTied.Length];
        foreach (var (rank, vertex) in oldestFirst.Reverse().Index())
        {
            age[vertex] = rank;
            if (!isTied[vertex] || !isSettled(vertex)) continue;
            List<List<int>> newer = visits.Around(vertex);
            if (newer.Count >= keep) hosts[vertex] = newer.MinBy(visit => age[visit[0]])!.MinBy(at => visits.Metres(vertex, at));
            else visits.Keep(vertex);
        }
        return hosts;
    }

    /// <summary>Away from loops, keyframes may be near each other only by drift, or on a bridge and under it.</summary>
    private bool[] NearLoops()
    {
        var isNear = new bool[_path.Length];
        IEnumerable<Edge> ties = _solved.Graph.Loops.Where((_, loop) => _solved.Solution.Trusted[loop]);
        foreach (int end in ties.Concat(_solved.Graph.Constraints).SelectMany(tie => new[] { tie.From, tie.To }).Distinct())
        {
            for (int at = end; at >= 0 && _path[end] - _path[at] <= 2 * VisitMetres; at--) isNear[at] = true;
            for (int at = end; at < _path.Length && _path[at] - _path[end] <= 2 * VisitMetres; at++) isNear[at] = true;
        }
        return isNear;
    }

    /// <summary>The kept keyframes at a vertex's place, by visit, without its own visit.</summary>
    private List<List<int>> Around(int vertex)
    {
        var (origin, x, y) = CellOf(vertex);
        List<int> near = [vertex];
        for (int cell = 0; cell < 9; cell++)
        {
            if (_kept.TryGetValue((origin, x + cell / 3 - 1, y + cell % 3 - 1), out List<int>? kept))
                near.AddRange(kept.Where(other => Metres(vertex, other) <= PlaceMetres));
        }
        near.Sort();

        List<List<int>> visits = [];
        foreach (int other in near)
        {
            if (visits.Count == 0 || _path[other] - _path[visits[^1][^1]] > VisitMetres) visits.Add([]);
            visits[^1].Add(other);
        }
        visits.RemoveAll(visit => visit.Contains(vertex));
        return visits;
    }

    private void Keep(int vertex)
    {
        if (!_kept.TryGetValue(CellOf(vertex), out List<int>? kept)) _kept[CellOf(vertex)] = kept = [];
        kept.Add(vertex);
    }

    private double Metres(int a, int b) => _solved.Poses[a].To(_solved.Poses[b]).Length;

    private (int Origin, long X, long Y) CellOf(int vertex) => (
        _solved.Solution.Origins[vertex],
        (long)Math.Floor(_solved.Poses[vertex].X / PlaceMetres), (long)Math.Floor(_solved.Poses[vertex].Y / PlaceMetres));
}
