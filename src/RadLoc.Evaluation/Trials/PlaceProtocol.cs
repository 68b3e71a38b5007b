using RadLoc.Evaluation.Metrics;
using RadLoc.Hypotheses;
using RadLoc.Places;

namespace RadLoc.Evaluation.Trials;

/// <summary>
/// What a search gave for the keyframe in one row: its candidates, best first, and the best loop registered from them.
/// </summary>
internal sealed record Shortlist(Neighbour[] Candidates, int? RegisteredRow = null);

/// <summary>Says which keyframes are queries, which ones each may be matched with, and what it should find.</summary>
internal sealed class PlaceProtocol
{
    private readonly Visit?[] _truth;
    private readonly int[] _limits;
    private readonly double[] _nearest;
    private readonly Neighbourhoods _everywhere = new(PlaceRecall.Far);

    /// <param name="keyframes">In rows, the database's first.</param>
    /// <param name="databaseRows">How many are the database's. With none, a query searches its own past.</param>
    /// <param name="exclusionMetres">The most recent travel by odometry that it does not search.</param>
    /// <param name="truth">Keyframes that it does not reach take no part.</param>
    public PlaceProtocol(IReadOnlyList<Keyframe> keyframes, int databaseRows, double exclusionMetres, GroundTruth truth)
    {
        _truth = [.. keyframes.Select(keyframe => truth.Of(keyframe.Id))];
        _limits = new int[keyframes.Count];
        _nearest = new double[keyframes.Count];
        var graph = new LoopGraph();
        foreach (var (row, keyframe) in keyframes.Index())
        {
            Node query = graph.Add(keyframe, isStored: true);
            _limits[row] = databaseRows == 0 ? graph.RowLimit(query, exclusionMetres) : row < databaseRows ? 0 : databaseRows;
            if (_truth[row] is not { } visit) continue;
            _nearest[row] = Around(row).Select(near => near.Distance).DefaultIfEmpty(double.PositiveInfinity).Min();
            _everywhere.Add(row, visit.Pose);
        }
        Queries = [.. Enumerable.Range(0, keyframes.Count).Where(row => _truth[row] is not null && _limits[row] > 0)];
    }

    /// <summary>The rows that have a truth and something to search.</summary>
    public IReadOnlyList<int> Queries { get; }

    /// <summary>A query may be matched with the rows below this.</summary>
    public int LimitOf(int query) => _limits[query];

    /// <summary>The rows within 20 m that a query may be matched with.</summary>
    public IEnumerable<(int Row, double Distance)> Around(int query) =>
        _everywhere.Around(_truth[query]!.Value.Pose).Where(near => near.Number < _limits[query]);

    /// <summary>The true pose of a query in the frame of a row, or null if it may not be matched with that row.</summary>
    public Pose2? TruePose(int row, int query) => row < _limits[query] ? _truth[row]?.Pose.To(_truth[query]!.Value.Pose) : null;

    /// <summary>Asks the search for each query in turn.</summary>
    public PlaceRecall Score(Func<int, Shortlist> search) => new([.. Queries.Select(query =>
    {
        Shortlist shortlist = search(query);
        Neighbour[] candidates = [.. shortlist.Candidates.Where(candidate => TruePose(candidate.Row, query) is not null)];
        return new PlaceAnswer(
            _nearest[query],
            [.. candidates.Select(candidate => TruePose(candidate.Row, query)!.Value.Length)],
            candidates.FirstOrDefault().Distance,
            shortlist.RegisteredRow is { } row ? TruePose(row, query)?.Length : null);
    })]);
}
