using RadLoc.Calibration;
using RadLoc.Gnss;
using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>A map's factors and their saved solution. What changes them belongs inside <see cref="MapFile.Change"/>.</summary>
internal sealed class GraphTables(MapDatabase database, MapRows rows)
{
    /// <summary>The latest status of each loop, in the order in which the loops were first stored.</summary>
    public IEnumerable<LoopStatus> ReadLoops() => LoopStatus.Latest(database.Stream(
        """
        SELECT m.session, m.number, m.stamp_ns, q.session, q.number, q.stamp_ns,
            x, y, yaw, l.cov_xx, l.cov_xy, l.cov_xyaw, l.cov_yy, l.cov_yyaw, l.cov_yawyaw, score,
            probability, revision, accepted, reason, dependence
        FROM loops l CROSS JOIN keyframes m ON m.id = match_keyframe CROSS JOIN keyframes q ON q.id = query_keyframe
        ORDER BY l.rowid
        """,
        row => new LoopStatus(
            new LoopConstraint
            {
                Match = rows.IdIn(row, 0),
                Query = rows.IdIn(row, 3),
                Pose = row.Pose(6),
                Covariance = row.Covariance(9),
                Score = row.GetFloat(15),
                Probability = row.GetFloat(16),
                IsByHand = row.GetString(19) == LoopReasons.Linked,
                Calibration = LoopCalibration.Of(row.Doubles(20)),
            },
            row.GetBoolean(18) ? LoopState.Accepted : LoopState.Withdrawn, (uint)row.GetInt64(17), row.GetString(19))));

    public bool HasSeparations() =>
        database.Number($"SELECT EXISTS (SELECT * FROM loops WHERE reason = '{LoopReasons.Separated}')") != 0;

    public void Insert(LoopStatus status)
    {
        if (status.State == LoopState.Pending) return;
        var (loop, pose, c) = (status.Loop, status.Loop.Pose, status.Loop.Covariance);
        database.Insert(
            "loops", rows.KeyOf(loop.Match), rows.KeyOf(loop.Query), pose.X, pose.Y, pose.Yaw,
            c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw, (double)loop.Score,
            (double)loop.Probability, (long)status.Revision, status.IsAccepted ? 1L : 0L, status.Reason,
            Columns.BlobOf(loop.Calibration?.Values));
    }

    public IEnumerable<KeyframeFix> ReadFixes() => database.Stream(
        """
        SELECT session, number, stamp_ns, x, y, latitude, longitude, sigma, timing
        FROM fixes CROSS JOIN keyframes ON id = keyframe ORDER BY fixes.rowid
        """,
        row => new KeyframeFix(
            rows.IdIn(row, 0), new Pose2(row.GetDouble(3), row.GetDouble(4), 0), new Geodetic(row.GetDouble(5), row.GetDouble(6)),
            row.GetDouble(7))
        {
            Timing = FixTiming.Of(row.Doubles(8)),
        });

    public void Insert(KeyframeFix fix) => database.Insert(
        "fixes", rows.KeyOf(fix.Keyframe), fix.Antenna.X, fix.Antenna.Y,
        fix.Position.Latitude, fix.Position.Longitude, fix.Sigma, Columns.BlobOf(fix.Timing?.Values));

    public IEnumerable<Constraint> ReadConstraints() => database.Stream(
        """
        SELECT f.session, f.number, f.stamp_ns, t.session, t.number, t.stamp_ns,
            x, y, yaw, c.cov_xx, c.cov_xy, c.cov_xyaw, c.cov_yy, c.cov_yyaw, c.cov_yawyaw
        FROM constraints c CROSS JOIN keyframes f ON f.id = from_keyframe CROSS JOIN keyframes t ON t.id = to_keyframe
        ORDER BY c.rowid
        """,
        row => new Constraint(rows.IdIn(row, 0), rows.IdIn(row, 3), row.Pose(6), row.Covariance(9)));

    public void Insert(Constraint constraint)
    {
        var (from, to, pose, c) = constraint;
        database.Insert(
            "constraints", rows.KeyOf(from), rows.KeyOf(to), pose.X, pose.Y, pose.Yaw,
            c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw);
    }

    public IEnumerable<Anchor> ReadAnchors() => database.Stream(
        "SELECT session, number, stamp_ns, frame, x, y, yaw FROM anchors CROSS JOIN keyframes ON id = keyframe ORDER BY id",
        row => new Anchor(rows.IdIn(row, 0), row.GetGuid(3), row.Pose(4)));

    public void ReplaceAnchors(IEnumerable<Anchor> anchors)
    {
        database.Run("DELETE FROM anchors");
        foreach (var (keyframe, frame, pose) in anchors)
            database.Insert("anchors", rows.KeyOf(keyframe), frame.ToString(), pose.X, pose.Y, pose.Yaw);
    }

    /// <summary>Null unless it is up to date.</summary>
    public MapSolution? ReadSolution()
    {
        MapPose[] poses = [.. database.Stream(
            "SELECT frame, x, y, yaw FROM poses ORDER BY keyframe",
            row => new MapPose(rows.NumberAt(row.GetInt64(0)), row.Pose(1)))];
        return poses.Length != rows.Count ? null : new MapSolution(poses, database.Stream(
            "SELECT frame, latitude, longitude, x, y, yaw, sigma FROM datums",
            row => (
                rows.NumberAt(row.GetInt64(0)),
                new Datum(new(row.GetDouble(1), row.GetDouble(2)), row.Pose(3)) { Sigma = row.GetDouble(6) })).ToDictionary());
    }

    public void Replace(MapSolution solution)
    {
        database.Run("DELETE FROM poses; DELETE FROM datums");
        foreach (var (frame, datum) in solution.Datums)
        {
            var ((latitude, longitude), at) = datum;
            database.Insert("datums", rows.KeyOf(rows.Sessions[frame].Id), latitude, longitude, at.X, at.Y, at.Yaw, datum.Sigma);
        }
        foreach (var (row, (frame, pose)) in solution.Poses.Index())
            database.Insert("poses", rows.KeyOf(row), rows.KeyOf(rows.Sessions[frame].Id), pose.X, pose.Y, pose.Yaw);
    }

    /// <summary>A factor may change without a new keyframe, and the poses count as stale only if one is missing.</summary>
    public void MarkSolutionStale() => database.Run($"DELETE FROM poses WHERE keyframe = {rows.NextKey - 1}");

    /// <summary>Those whose query is in the session.</summary>
    public void DeleteLoops(Guid session) => DeleteOf(session, "loops", "query_keyframe");

    public int DeleteFixes(Guid session) => DeleteOf(session, "fixes", "keyframe");

    private int DeleteOf(Guid session, string table, string column)
    {
        MarkSolutionStale();
        database.Run($"DELETE FROM {table} WHERE {column} IN (SELECT id FROM keyframes WHERE session = {rows.KeyOf(session)})");
        return (int)database.Number("SELECT changes()");
    }
}

/// <summary>The optimum of a map's graph, with each part in a frame of its own.</summary>
/// <param name="Poses">One for each row.</param>
/// <param name="Datums">For each <see cref="MapPose.Frame"/> that fixes place on the earth.</param>
internal sealed record MapSolution(MapPose[] Poses, Dictionary<int, Datum> Datums);
