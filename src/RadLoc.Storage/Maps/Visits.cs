using RadLoc.Graph;
using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Storage.Maps;

/// <summary>Finds the keyframes whose place has been seen often enough since, and as well.</summary>
internal sealed class Visits
{
    /// <summary>Keyframes this near are at one place: the opposite lane, and not the next aisle. Indoors it is less.</summary>
    private const double PlaceMetres = 6;

    /// <summary>Keyframes this near along a session's path belong to one visit.</summary>
    private const double VisitMetres = 15;

    /// <summary>A loop ties the keyframes that are this near along the path.</summary>
    private const double TieMetres = 2 * VisitMetres;

    /// <summary>Loops may yet be withdrawn until they have held for this much driving.</summary>
    private const double UnsettledMetres = 300;

    /// <summary>A view replaces another only if it has this share of the other's steady returns.</summary>
    private const double LeastShare = 0.6;

    private const double CellMetres = 0.5;

    private readonly MapFile _map;
    private readonly SolvedGraph _solved;
    private readonly ShortPaths _paths = new();

    /// <summary>Metres of path, with a long way added for each gap and each new session.</summary>
    private readonly double[] _path;

    private readonly bool[] _isUnsettled;
    private readonly int?[] _steadyReturns;

    /// <param name="map">Has the scans.</param>
    /// <param name="solved">Its graph, with only the loops that stand.</param>
    /// <param name="isDriving">Whether the newest session goes on.</param>
    public Visits(MapFile map, SolvedGraph solved, bool isDriving)
    {
        int count = solved.Keyframes.Count;
        (_map, _solved, _path, _isUnsettled, _steadyReturns) = (map, solved, new double[count], new bool[count], new int?[count]);
        for (int vertex = 1; vertex < count; vertex++)
        {
            var (before, keyframe) = (solved.Keyframes[vertex - 1], solved.Keyframes[vertex]);
            bool isSame = before.Id.Session == keyframe.Id.Session, follows = isSame && before.Id.Index + 1 == keyframe.Id.Index;
            _path[vertex] = _path[vertex - 1] + (follows ? Math.Min(keyframe.FromPrevious.Length, 10) : 1000);
            if (isSame) _paths.Link(vertex - 1, vertex, keyframe.FromPrevious, keyframe.Height - before.Height ?? 0);
        }
        List<Edge> ties = [.. solved.Graph.Loops.Concat(solved.Graph.Constraints)];
        ties.ForEach(tie => _paths.Link(tie.From, tie.To, tie.Pose));
        MarkOpenEnds([.. ties.Select(tie => Math.Max(tie.From, tie.To))]);

        double metres = 0;
        foreach (Keyframe keyframe in solved.Keyframes.OrderByDescending(at => map.RowOf(at.Id)))
        {
            if (!isDriving || metres >= UnsettledMetres) break;
            (_isUnsettled[solved.VertexOf(keyframe.Id)], metres) = (true, metres + keyframe.FromPrevious.Length);
        }
    }

    /// <summary>
    /// For each vertex, its host: itself if it is kept, and otherwise the nearest keyframe of the newest visit to its place.
    /// </summary>
    /// <param name="keep">How many visits to each place are kept.</param>
    public int[] Hosts(int keep)
    {
        int[] hosts = [.. Enumerable.Range(0, _path.Length)], byRow = [.. hosts.OrderBy(RowOf)];
        int newest = _solved.Keyframes.Count == 0 ? 0 : byRow[^1];
        Dictionary<int, int> keptAges = [];
        foreach (int vertex in _map.RowsOldestFirst().Reverse().Select(row => byRow[row]))
        {
            // Another robot's visit has few of its scans here, and its loops need every keyframe.
            if (_map.SessionOf(IdOf(vertex).Session).IsPeer) continue;
            if (_isUnsettled[vertex] && IdOf(vertex).Session == IdOf(newest).Session) continue;
            List<int> newer = [.. OtherVisits(vertex, keptAges.ContainsKey)
                .Where(other => SteadyReturns(other) >= LeastShare * SteadyReturns(vertex))];
            if (newer.Count >= keep) hosts[vertex] = newer.MinBy(other => keptAges[other]);
            else if (!_isUnsettled[vertex]) keptAges[vertex] = keptAges.Count;
        }
        return hosts;
    }

    /// <summary>
    /// A session that comes from unmatched ground and ends soon after may have ended in a look-alike place. Driving on
    /// would have shown that. Across a short gap between its loops, the odometry shows it.
    /// </summary>
    private void MarkOpenEnds(HashSet<int> tied)
    {
        foreach (var session in Enumerable.Range(0, _path.Length).GroupBy(vertex => IdOf(vertex).Session))
        {
            int first = session.First(), last = session.Last(), start = last;
            for (int at = last; at >= first && _path[start] - _path[at] <= UnsettledMetres / 2; at--)
                if (tied.Contains(at)) start = at;
            bool comesFromUnmatched = _path[start] - _path[first] > TieMetres;
            if (!comesFromUnmatched || !tied.Contains(start) || _path[last] - _path[start] >= UnsettledMetres) continue;
            for (int at = last; _path[start] - _path[at] <= TieMetres; at--) _isUnsettled[at] = true;
        }
    }

    /// <summary>Of each other visit to a vertex's place, the nearest of the keyframes that count.</summary>
    private IEnumerable<int> OtherVisits(int vertex, Func<int, bool> counts)
    {
        double MetresTo(int other) => _solved.Poses[vertex].To(_solved.Poses[other]).Length;
        double placeMetres = PlaceMetres * Math.Min(1, _map.Read(RowOf(vertex)).Scale);
        List<List<int>> visits = [];
        foreach (int other in _paths.From(vertex, 2 * TieMetres)
            .Where(at => at.Key == vertex || (counts(at.Key) && Math.Abs(at.Value.Rise) < MapLevels.DeckMetres))
            .Select(at => at.Key).Where(other => MetresTo(other) <= placeMetres).Order())
        {
            if (visits.Count == 0 || _path[other] - _path[visits[^1][^1]] > VisitMetres) visits.Add([]);
            visits[^1].Add(other);
        }
        return visits.Where(visit => !visit.Contains(vertex)).Select(visit => visit.MinBy(MetresTo));
    }

    /// <summary>
    /// How good a view is: the cells in which it and the keyframe before or after both have a return, beyond chance, times
    /// their side. Mud, rain, a blocked sector and a short range all lower it, and noise does not raise it.
    /// </summary>
    private int SteadyReturns(int vertex) => _steadyReturns[vertex] ??= CountSteadyReturns(vertex);

    private int CountSteadyReturns(int vertex)
    {
        Place place = _map.Read(RowOf(vertex));
        HashSet<(int, int)> cells = [.. CellsOf(place, default, place.Scale)];
        int most = 0;
        foreach (int other in (int[])[vertex - 1, vertex + 1])
        {
            if (other < 0 || other == _path.Length || IdOf(other).Session != IdOf(vertex).Session) continue;
            Place beside = _map.Read(RowOf(other));
            Pose2 radar = (_solved.Poses[vertex] * place.Mount).To(_solved.Poses[other] * beside.Mount);
            int Shared(double turn) =>
                CellsOf(beside, new Pose2(0, 0, turn) * radar, place.Scale).Distinct().Count(cells.Contains);
            most = Math.Max(most, Shared(0) - Shared(turn: 1));
        }
        return (int)(most * place.Scale);
    }

    private static IEnumerable<(int, int)> CellsOf(Place place, Pose2 radar, float scale)
    {
        double cell = CellMetres * scale;
        var (sin, cos) = Math.SinCos(radar.Yaw);
        return Enumerable.Range(0, Peak.CountIn(place.Peaks)).Select(index => Peak.Unpack(place.Peaks, index)).Select(peak => (
            (int)Math.Floor((radar.X + cos * peak.X - sin * peak.Y) / cell),
            (int)Math.Floor((radar.Y + sin * peak.X + cos * peak.Y) / cell)));
    }

    private KeyframeId IdOf(int vertex) => _solved.Keyframes[vertex].Id;

    private int RowOf(int vertex) => _map.RowOf(IdOf(vertex));
}
