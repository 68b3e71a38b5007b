using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Places;

namespace RadLoc.Storage.Maps;

// Removing keyframes, and what they leave behind.
internal sealed partial class MapFile
{
    /// <summary>The loops of this much of the latest driving may still be withdrawn, so it replaces nothing yet.</summary>
    private const double UnsettledMetres = 300;

    /// <summary>The highest index that each session had before this object pruned it. Subscribers may have heard of it.</summary>
    private readonly Dictionary<Guid, uint> _highestIndices = [];

    private int _countWhenPruned;
    private bool _hasNewLoops;

    /// <summary>Tells that keyframes were removed, so that rows have changed.</summary>
    public event Action<Marginalization>? Pruned;

    /// <summary>How many visits to each place stay, as the map grows and when a host ends. 0 keeps all.</summary>
    public int KeepVisits { get; set; }

    /// <summary>Prunes each time that the map has grown by a tenth, so the cost for each keyframe stays the same.</summary>
    public bool PruneIfDue()
    {
        const int LeastGrowth = 100;
        if (KeepVisits == 0 || !_hasNewLoops || Count < _countWhenPruned + Math.Max(LeastGrowth, _countWhenPruned / 10))
            return false;
        SolvedGraph solved = Optimize(reconsider: false);
        return Prune(solved, KeepVisits, UnsettledMetres) > 0 || solved.LeftOut > 0;
    }

    /// <summary>Writes the map as it is now to a new file.</summary>
    public void CopyTo(string path) =>
        _database.Run($"VACUUM main INTO '{Path.GetFullPath(path).Replace("'", "''", StringComparison.Ordinal)}'");

    /// <summary>
    /// By the sessions' stamps where all of those are dates, since maps are merged in any order. Otherwise as added.
    /// </summary>
    public IEnumerable<int> RowsOldestFirst()
    {
        var starts = Sessions.Select(session => (Session: session, StampNs: KeyframeAt(session.FirstRow).Id.StampNs)).ToList();
        bool areDates = starts.All(start => Stamps.UnixUnitOf(start.StampNs) == 1);
        return [.. starts.OrderBy(start => areDates ? start.StampNs : 0).SelectMany(start => RowsOf(start.Session))];
    }

    public PrunedGraph ReadPruned()
    {
        List<KeyframeRange> removed = [.. Sessions.Select(session => session.Id).Union(_highestIndices.Keys).SelectMany(
            id => _rows.GapsIn(id, Math.Max(_highestIndices.GetValueOrDefault(id), _rows.IndicesOf(id).LastOrDefault())))];
        return new PrunedGraph(
            removed,
            [.. removed.Select(gap => new KeyframeId(gap.Session, gap.Last + 1, 0)).Where(Has)
                .Select(id => KeyframeAt(RowOf(id)))],
            [.. _database.Stream(
                $"""
                SELECT f.session, f.number, f.stamp_ns, t.session, t.number, t.stamp_ns,
                    x, y, yaw, c.cov_xx, c.cov_xy, c.cov_xyaw, c.cov_yy, c.cov_yyaw, c.cov_yawyaw
                FROM constraints c CROSS JOIN keyframes f ON f.id = from_keyframe CROSS JOIN keyframes t ON t.id = to_keyframe
                WHERE max(f.id, t.id) < {_rows.NextKey} ORDER BY c.rowid
                """,
                row => new Constraint(IdIn(row, 0), IdIn(row, 3), row.Pose(6), row.Covariance(9)))],
            [.. _database.Stream(
                "SELECT session, number, stamp_ns, frame, x, y, yaw FROM anchors CROSS JOIN keyframes ON id = keyframe " +
                $"WHERE id < {_rows.NextKey} ORDER BY id",
                row => new Anchor(IdIn(row, 0), row.GetGuid(3), row.Pose(4)))]);
    }

    /// <summary>Removes all but the newest visits to each place, and returns how many keyframes that were.</summary>
    public int Prune(int keep) => Prune(Optimize(reconsider: false), keep, unsettledMetres: 0);

    /// <summary>Removes a session with all that it said. The map keeps its frame.</summary>
    public int Remove(Guid session)
    {
        SolvedGraph solved = Optimize(reconsider: false);
        return Remove(new Marginalization(
            solved, [.. solved.Keyframes.Select((at, vertex) => at.Id.Session == session ? Marginalization.Forgotten : vertex)]));
    }

    /// <summary>Takes another map's constraints and anchors, for those of its sessions that were copied here.</summary>
    public void CopyPruned(MapFile source, IReadOnlySet<Guid> sessions) => Change(durable: false, () =>
    {
        bool IsCopied(KeyframeId id) => sessions.Contains(id.Session) && Has(id);
        PrunedGraph pruned = source.ReadPruned();
        foreach (Anchor anchor in pruned.Anchors.Where(anchor => IsCopied(anchor.Keyframe))) Insert(anchor);
        foreach (Constraint edge in pruned.Constraints.Where(c => Has(c.From) && Has(c.To)))
            if (IsCopied(edge.From) || IsCopied(edge.To)) Insert(edge);
    });

    private int Prune(SolvedGraph solved, int keep, double unsettledMetres)
    {
        int[] rows = [.. solved.Keyframes.Select(keyframe => RowOf(keyframe.Id))], vertices = new int[Count];
        for (int vertex = 0; vertex < rows.Length; vertex++) vertices[rows[vertex]] = vertex;
        int settled = Count;
        for (double metres = 0; settled > 0 && metres < unsettledMetres;)
            metres += solved.Keyframes[vertices[--settled]].FromPrevious.Length;

        // Another robot's visit has few of its scans here, so it must not take the place of one that has them all.
        bool Counts(int vertex) => rows[vertex] < settled && !SessionOf(solved.Keyframes[vertex].Id.Session).IsPeer;
        int[] hosts = Visits.Hosts(solved, RowsOldestFirst().Select(row => vertices[row]), keep, Counts);
        (_countWhenPruned, _hasNewLoops) = (hosts.Where((host, vertex) => host == vertex).Count(), false);

        // At rest the anchors are set even if nothing goes, so that they hold the frame against the next visit.
        return _countWhenPruned < Count || settled == Count ? Remove(new Marginalization(solved, hosts)) : 0;
    }

    /// <summary>The pages that pruning frees are used again, so they go back to the disk only when the map is closed.</summary>
    private void ShrinkIfPruned()
    {
        if (_highestIndices.Count > 0 && 10 * _database.Number("PRAGMA freelist_count") > _database.Number("PRAGMA page_count"))
            _database.RunIfPossible("VACUUM");
    }

    /// <summary>One transaction, so a kill leaves the map as it was before or after.</summary>
    private int Remove(Marginalization change)
    {
        List<KeyframeId> removed = [.. change.Removed.Select(at => at.Keyframe.Id)];
        Change(durable: true, () =>
        {
            foreach (Keyframe keyframe in change.Rejoined())
            {
                Place place = ReadAsStored(RowOf(keyframe.Id));
                _database.Run($"DELETE FROM keyframes WHERE id = {_rows.KeyOf(keyframe.Id)}");
                InsertKeyframe(_rows.KeyOf(keyframe.Id), place with { Keyframe = keyframe });
            }

            string gone = $"({string.Join(',', removed.Select(_rows.KeyOf))})";
            foreach (string table in (string[])["scans", "sketches", "sweeps", "fixes"])
                _database.Run($"DELETE FROM {table} WHERE keyframe IN {gone}");
            _database.Run($"""
                DELETE FROM keyframes WHERE id IN {gone};
                DELETE FROM loops WHERE match_keyframe IN {gone} OR query_keyframe IN {gone};
                DELETE FROM sessions WHERE id NOT IN (SELECT session FROM keyframes);
                DELETE FROM poses; DELETE FROM datums; DELETE FROM constraints; DELETE FROM anchors
                """);
            foreach (KeyframeFix fix in change.Fixes()) Insert(fix);
            foreach (Constraint constraint in change.Constraints()) Insert(constraint);
            foreach (Anchor anchor in change.Anchors()) Insert(anchor);
        });
        foreach (KeyframeId id in removed)
            _highestIndices[id.Session] = Math.Max(id.Index, _highestIndices.GetValueOrDefault(id.Session));
        (_rows, _hasUnposedKeyframes) = (new MapRows(_database), _writerLock is not null);
        Pruned?.Invoke(change);
        return removed.Count;
    }

    private Keyframe KeyframeAt(int row) =>
        _database.Find($"SELECT {KeyframeColumns} FROM keyframes WHERE id = $id", _rows.KeyOf(row), KeyframeIn);

    private void Insert(Anchor anchor) => _database.Insert(
        "anchors", _rows.KeyOf(anchor.Keyframe), anchor.Frame.ToString(), anchor.Pose.X, anchor.Pose.Y, anchor.Pose.Yaw);

    private void Insert(Constraint constraint)
    {
        var (from, to, pose, c) = constraint;
        _database.Insert(
            "constraints", _rows.KeyOf(from), _rows.KeyOf(to), pose.X, pose.Y, pose.Yaw,
            c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw);
    }
}
