using RadLoc.Gnss;
using RadLoc.Graph;
using Serilog;

namespace RadLoc.Storage.Maps;

/// <summary>A keyframe's optimised pose, in the frame of the part whose first session has the number <c>Frame</c>.</summary>
internal readonly record struct MapPose(int Frame, Pose2 Pose);

// The loops, and the poses that follow from them.
internal sealed partial class MapFile
{
    private const string LeftOut = "the optimised graph contradicts it";

    private readonly long _lastLoopRow;

    /// <summary>What a reader's optimiser found, which it cannot save.</summary>
    private readonly List<LoopStatus> _unsaved = [];

    /// <summary>Tells of the loops that optimising withdrew or accepted again, once that is saved.</summary>
    public event Action<IReadOnlyList<LoopStatus>>? Revised;

    /// <summary>The latest status of each loop, in the order in which the loops were first stored.</summary>
    public IEnumerable<LoopStatus> ReadLoops() => LoopStatus.Latest(_database.Stream(
        $"""
        SELECT m.session, m.number, m.stamp_ns, q.session, q.number, q.stamp_ns,
            x, y, yaw, l.cov_xx, l.cov_xy, l.cov_xyaw, l.cov_yy, l.cov_yyaw, l.cov_yawyaw, score,
            probability, revision, accepted, reason
        FROM loops l CROSS JOIN keyframes m ON m.id = match_keyframe CROSS JOIN keyframes q ON q.id = query_keyframe
        WHERE max(m.id, q.id) < {_rows.NextKey} AND l.rowid <= {_lastLoopRow} ORDER BY l.rowid
        """,
        row => new LoopStatus(
            new LoopConstraint
            {
                Match = IdIn(row, 0),
                Query = IdIn(row, 3),
                Pose = row.Pose(6),
                Covariance = row.Covariance(9),
                Score = row.GetFloat(15),
                Probability = row.GetFloat(16),
            },
            row.GetBoolean(18) ? LoopState.Accepted : LoopState.Withdrawn, (uint)row.GetInt64(17), row.GetString(19)))
        .Concat(_unsaved));

    public IEnumerable<LoopConstraint> ReadStandingLoops() =>
        ReadLoops().Where(status => status.IsAccepted).Select(status => status.Loop);

    /// <summary>One for each row. If a writer was stopped before it saved them, they are worked out now.</summary>
    public MapPose[] ReadPoses() => SavedPoses() ?? PosesOf(Solve());

    /// <summary>The paper's method keeps too little to localise by, and does not verify its loops.</summary>
    public Pose2?[]? ReadPosesInMap()
    {
        if (!IsReadOnly || Count == 0 || Options.IsPaper) return null;
        MapPose[] poses = ReadPoses();
        int frame = MapPart.Of(poses)[0].Frame;
        Pose2?[] inMap = Array.ConvertAll(poses, at => at.Frame == frame ? at.Pose : (Pose2?)null);

        // Most of another robot's keyframes have no scan here to track against.
        foreach (int row in Sessions.Where(session => session.IsPeer).SelectMany(RowsOf))
            if (ReadRings(row).Length == 0) inMap[row] = null;
        return inMap;
    }

    public KeyframeGraph ReadGraph() => GraphOf(ReadStandingLoops());

    public SolvedGraph Solve() => ReadGraph().Solve();

    /// <summary>
    /// Optimises the whole graph, withdraws the loops that it leaves out and, in a named map that is open for writing,
    /// saves the poses. Hosts call it when they end, and it then prunes too. The result has the loops that stand.
    /// </summary>
    /// <param name="reconsider">
    /// Whether the loops that were left out before get another chance. Not while a detector is at work on the map,
    /// since it counts their revisions too.
    /// </param>
    public SolvedGraph Optimize(bool reconsider = true)
    {
        if (reconsider && KeepVisits > 0 && Count > 0) Prune(KeepVisits);
        List<LoopStatus> tried = [.. ReadLoops().Where(status => status.IsAccepted || (reconsider && status.Reason == LeftOut))];
        SolvedGraph solved = GraphOf(tried.Select(status => status.Loop)).Solve().WithTrustedLoopsOnly();
        if (solved.Doubt is { } doubt) Log.Warning("{Doubt}", doubt);
        if (reconsider && solved.DoubtOfFixes is { } ofFixes) Log.Warning("{Doubt}", ofFixes);

        HashSet<LoopConstraint> trusted = [.. solved.Loops];
        List<LoopStatus> changes = [.. tried.Where(status => status.IsAccepted != trusted.Contains(status.Loop))
            .Select(status => status.IsAccepted
                ? new LoopStatus(status.Loop, LoopState.Withdrawn, status.Revision + 1, LeftOut)
                : new LoopStatus(status.Loop, LoopState.Accepted, status.Revision + 1))];
        if (IsReadOnly) _unsaved.AddRange(changes);
        else if (reconsider || changes.Count > 0 || SavedPoses() is null) Change(durable: true, () => Save(solved, changes));
        _hasUnposedKeyframes = false;
        if (changes.Count > 0) Revised?.Invoke(changes);
        return solved;
    }

    private KeyframeGraph GraphOf(IEnumerable<LoopConstraint> loops)
    {
        var graph = new KeyframeGraph(ReadKeyframes(), loops) { IsShared = Sessions.Any(session => session.IsPeer) };
        foreach (KeyframeFix fix in ReadFixes()) graph.Add(fix);
        graph.Prune(ReadPruned());
        return graph;
    }

    private void Save(SolvedGraph solved, List<LoopStatus> changes)
    {
        changes.ForEach(Insert);
        if (_writerLock is null) return;
        _database.Run("DELETE FROM poses; DELETE FROM datums");
        foreach (var (origin, ((latitude, longitude), at)) in solved.Solution.Datums)
            _database.Insert("datums", _rows.KeyOf(solved.Keyframes[origin].Id.Session), latitude, longitude, at.X, at.Y, at.Yaw);
        foreach (var (row, (frame, pose)) in PosesOf(solved).Index())
            _database.Insert("poses", _rows.KeyOf(row), _rows.KeyOf(Sessions[frame].Id), pose.X, pose.Y, pose.Yaw);
    }

    /// <summary>A loop may change without a new keyframe, and the poses count as stale only if one is missing.</summary>
    private void MarkPosesStale() => _database.Run($"DELETE FROM poses WHERE keyframe = {_rows.NextKey - 1}");

    private MapPose[]? SavedPoses()
    {
        var saved = _database.Stream(
            "SELECT keyframe, frame, x, y, yaw FROM poses ORDER BY keyframe",
            row => (Key: row.GetInt64(0), Pose: new MapPose(_rows.NumberAt(row.GetInt64(1)), row.Pose(2)))).ToList();
        bool areCurrent = saved.Count == Count && (Count == 0 || saved[^1].Key == _rows.NextKey - 1);
        return areCurrent ? [.. saved.Select(at => at.Pose)] : null;
    }

    private MapPose[] PosesOf(SolvedGraph solved)
    {
        if (solved.Keyframes.Count != Count) throw _database.Changed();
        var poses = new MapPose[Count];
        foreach (var (vertex, keyframe) in solved.Keyframes.Index())
        {
            Guid first = solved.Keyframes[solved.Solution.Origins[vertex]].Id.Session;
            poses[RowOf(keyframe.Id)] = new MapPose(_rows.NumberOf(first), solved.Poses[vertex]);
        }
        return poses;
    }

    /// <summary>Neither format 1 nor a writer that was killed recorded which loops the optimiser leaves out.</summary>
    private MapFile Settled(bool wasFormatOne)
    {
        if (_database.Number("SELECT count(*) FROM loops") > 0 && (wasFormatOne || SavedPoses() is null))
            Optimize(reconsider: false);
        return this;
    }

    private void Insert(LoopStatus status)
    {
        if (status.State == LoopState.Pending) return;
        var (loop, pose, c) = (status.Loop, status.Loop.Pose, status.Loop.Covariance);
        _database.Insert(
            "loops", _rows.KeyOf(loop.Match), _rows.KeyOf(loop.Query), pose.X, pose.Y, pose.Yaw,
            c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw, (double)loop.Score,
            (double)loop.Probability, (long)status.Revision, status.IsAccepted ? 1L : 0L, status.Reason);
    }
}
