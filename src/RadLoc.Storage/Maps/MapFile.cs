using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;
using RadLoc.Graph;
using RadLoc.Places;
using Serilog;

namespace RadLoc.Storage.Maps;

/// <summary>A session's keyframes are the rows from <c>FirstRow</c> on. <c>Settings</c> is a JSON object.</summary>
internal sealed record MapSession(Guid Id, int FirstRow, int Count, string Software, string Settings);

/// <summary>A keyframe's optimised pose, in the odometry frame of the session whose number is <c>Frame</c>.</summary>
internal readonly record struct MapPose(int Frame, Pose2 Pose);

/// <summary>
/// Sessions, keyframes, loops and optimised poses in one SQLite file, saved as they come. For one thread at a time.
/// </summary>
internal sealed partial class MapFile : IKeyframeStore, IDisposable
{
    private const string KeyframeColumns = """
        session, number, stamp_ns, scan_stamp_ns, odom_x, odom_y, odom_yaw, step_x, step_y, step_yaw,
        cov_xx, cov_xy, cov_xyaw, cov_yy, cov_yyaw, cov_yawyaw
        """;

    private readonly MapDatabase _database;
    private readonly SafeFileHandle? _writerLock;
    private readonly List<MapSession> _sessions;
    private readonly Dictionary<Guid, int> _sessionNumbers;
    private bool _hasUnposedKeyframes;
    private bool _isClosed;

    private MapFile(MapDatabase database, DetectorOptions options, SafeFileHandle? writerLock, bool isReadOnly)
    {
        (_database, Options, _writerLock, IsReadOnly) = (database, options, writerLock, isReadOnly);
        _sessions = [.. database.Stream(
            """
            SELECT uuid, first, n, software, settings
            FROM (SELECT session, min(id) AS first, count(*) AS n FROM keyframes GROUP BY session)
            JOIN sessions ON session = id ORDER BY id
            """,
            row => new MapSession(row.GetGuid(0), row.GetInt32(1), row.GetInt32(2), row.GetString(3), row.GetString(4)))];
        _sessionNumbers = _sessions.Index().ToDictionary(session => session.Item.Id, session => session.Index);
    }

    /// <summary>The path, or words for a temporary map.</summary>
    public string Name => _database.Name;

    /// <summary>Settings with which a detector can use this map.</summary>
    public DetectorOptions Options { get; }

    public bool IsReadOnly { get; }

    /// <summary>Whether closing a named map that is open for writing removes its file, if it has no keyframe.</summary>
    public bool DeleteIfEmpty { get; set; }

    public IReadOnlyList<MapSession> Sessions => _sessions;

    /// <summary>The number of keyframes. A reader does not see those that a writer adds later.</summary>
    public int Count => _sessions is [.., var last] ? last.FirstRow + last.Count : 0;

    public int RowOf(KeyframeId id) => _sessions[_sessionNumbers[id.Session]].FirstRow + (int)id.Index;

    public IEnumerable<Keyframe> ReadKeyframes() =>
        _database.Stream($"SELECT {KeyframeColumns} FROM keyframes WHERE id < {Count} ORDER BY id", KeyframeIn);

    public IEnumerable<PlaceKeys> ReadKeys() => _database.Stream(
        $"SELECT {KeyframeColumns}, bands, signature FROM keyframes WHERE id < {Count} ORDER BY id",
        row => new PlaceKeys(KeyframeIn(row), FloatsIn(row, 16), BytesIn(row, 17)));

    public Place Read(int row) => _database.Find(
        $"SELECT {KeyframeColumns}, mount_x, mount_y, mount_yaw, bands, signature, rings, peaks, image " +
        "FROM keyframes JOIN scans ON keyframe = id WHERE id = $id",
        row,
        r => new Place(
            KeyframeIn(r), PoseIn(r, 16), FloatsIn(r, 19), BytesIn(r, 20), BytesIn(r, 21), BytesIn(r, 22), BytesIn(r, 23)));

    public byte[] ReadRings(int row) => _database.Find("SELECT rings FROM scans WHERE keyframe = $id", row, r => BytesIn(r, 0));

    /// <summary>In the order stored.</summary>
    public IEnumerable<LoopConstraint> ReadLoops() => _database.Stream(
        $"""
        SELECT m.session, m.number, m.stamp_ns, q.session, q.number, q.stamp_ns,
            x, y, yaw, l.cov_xx, l.cov_xy, l.cov_xyaw, l.cov_yy, l.cov_yyaw, l.cov_yawyaw, score
        FROM loops l CROSS JOIN keyframes m ON m.id = match_keyframe CROSS JOIN keyframes q ON q.id = query_keyframe
        WHERE max(m.id, q.id) < {Count} ORDER BY l.rowid
        """,
        row => new LoopConstraint
        {
            Match = IdIn(row, 0),
            Query = IdIn(row, 3),
            Pose = PoseIn(row, 6),
            Covariance = CovarianceIn(row, 9),
            Score = row.GetFloat(15),
        });

    /// <summary>One for each row. If a writer was stopped before it saved them, they are worked out now.</summary>
    public MapPose[] ReadPoses()
    {
        MapPose[] saved = [.. _database.Stream(
            "SELECT frame, x, y, yaw FROM poses ORDER BY keyframe", row => new MapPose(row.GetInt32(0), PoseIn(row, 1)))];
        return saved.Length == Count ? saved : PosesOf(Solve());
    }

    public void Add(Place place, IReadOnlyList<LoopConstraint> loops)
    {
        if (place.Keyframe.Id.Index == 0 && _hasUnposedKeyframes) Optimize();
        Append([place], loops, origin: null);
    }

    /// <summary>
    /// Appends keyframes in order, and loops: all of them, or none. Keyframes copied from another map name the session
    /// that they come from, so that its record goes with them.
    /// </summary>
    public void Append(IEnumerable<Place> places, IReadOnlyList<LoopConstraint> loops, MapSession? origin)
    {
        int sessionsBefore = _sessions.Count;
        MapSession? lastBefore = _sessions.LastOrDefault();
        try
        {
            // The caller publishes a loop next, so only then is it worth waiting for the disk.
            _database.Commit(durable: loops.Count > 0, () =>
            {
                foreach (Place place in places) Insert(place, origin);
                foreach (LoopConstraint loop in loops) Insert(loop);
            });
            _hasUnposedKeyframes = _writerLock is not null;
        }
        catch
        {
            foreach (MapSession undone in _sessions.Skip(sessionsBefore)) _sessionNumbers.Remove(undone.Id);
            _sessions.RemoveRange(sessionsBefore, _sessions.Count - sessionsBefore);
            if (lastBefore is not null) _sessions[^1] = lastBefore;
            throw;
        }
    }

    /// <summary>
    /// Optimises the whole graph and, in a named map that is open for writing, saves the poses. Hosts call it when they end.
    /// </summary>
    public SolvedGraph Optimize()
    {
        SolvedGraph solved = Solve();
        if (solved.Doubt is { } doubt) Log.Warning("{Doubt}", doubt);
        if (_writerLock is null) return solved;
        _database.Commit(durable: true, () =>
        {
            _database.Run("DELETE FROM poses");
            foreach (var (row, (frame, pose)) in PosesOf(solved).Index())
                _database.Insert("poses", (long)row, (long)frame, pose.X, pose.Y, pose.Yaw);
        });
        _hasUnposedKeyframes = false;
        return solved;
    }

    public SolvedGraph Solve() => new KeyframeGraph(ReadKeyframes(), ReadLoops()).Solve();

    public void Dispose()
    {
        if (_isClosed) return;
        _isClosed = true;
        // At rest a map is one plain file, which can be copied, and read from a read-only disk.
        if (_writerLock is not null) _database.RunIfPossible("PRAGMA wal_checkpoint(PASSIVE); PRAGMA journal_mode = MEMORY");
        _database.Dispose();
        if (DeleteIfEmpty && Count == 0 && _writerLock is not null) File.Delete(Name);
        _writerLock?.Dispose();
    }

    private MapPose[] PosesOf(SolvedGraph solved) => [.. solved.Poses.Zip(
        solved.Solution.Origins, (pose, origin) => new MapPose(_sessionNumbers[solved.Keyframes[origin].Id.Session], pose))];

    private void Insert(Place place, MapSession? origin)
    {
        Keyframe keyframe = place.Keyframe;
        long row = Count;
        if (keyframe.Id.Index == 0)
        {
            string software = $"RadLoc {typeof(MapFile).Assembly.GetName().Version!.ToString(3)}";
            var session = new MapSession(
                keyframe.Id.Session, Count, 0, origin?.Software ?? software, origin?.Settings ?? MapSettings.Record(Options));
            _sessionNumbers.Add(session.Id, _sessions.Count);
            _sessions.Add(session);
            _database.Insert("sessions", _sessions.Count - 1L, session.Id.ToString(), session.Software, session.Settings);
        }
        if (_sessions is not [.., var last] || (last.Id, last.Count) != (keyframe.Id.Session, (int)keyframe.Id.Index))
            throw new InvalidOperationException($"{keyframe.Id} does not follow the last keyframe of {Name}.");

        var (odom, step, c, mount) = (keyframe.Pose, keyframe.FromPrevious, keyframe.FromPreviousCovariance, place.Mount);
        _database.Insert(
            "keyframes", row, _sessions.Count - 1L, (long)keyframe.Id.Index, keyframe.Id.StampNs, keyframe.ScanStampNs,
            odom.X, odom.Y, odom.Yaw, step.X, step.Y, step.Yaw, c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw,
            mount.X, mount.Y, mount.Yaw, MemoryMarshal.AsBytes(place.Bands.AsSpan()).ToArray(), place.Signature);
        _database.Insert("scans", row, place.Rings, place.Peaks, place.Image);
        _sessions[^1] = last with { Count = last.Count + 1 };
    }

    private void Insert(LoopConstraint loop)
    {
        var (pose, c) = (loop.Pose, loop.Covariance);
        _database.Insert(
            "loops", (long)RowOf(loop.Match), (long)RowOf(loop.Query), pose.X, pose.Y, pose.Yaw,
            c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw, (double)loop.Score);
    }

    private Keyframe KeyframeIn(SqliteDataReader row) => new()
    {
        Id = IdIn(row, 0),
        ScanStampNs = row.GetInt64(3),
        Pose = PoseIn(row, 4),
        FromPrevious = PoseIn(row, 7),
        FromPreviousCovariance = CovarianceIn(row, 10),
    };

    private KeyframeId IdIn(SqliteDataReader row, int at) =>
        new(_sessions[row.GetInt32(at)].Id, (uint)row.GetInt64(at + 1), row.GetInt64(at + 2));

    private static Pose2 PoseIn(SqliteDataReader row, int at) =>
        new(row.GetDouble(at), row.GetDouble(at + 1), row.GetDouble(at + 2));

    private static Covariance3 CovarianceIn(SqliteDataReader row, int at) => new(
        row.GetDouble(at), row.GetDouble(at + 1), row.GetDouble(at + 2), row.GetDouble(at + 3), row.GetDouble(at + 4),
        row.GetDouble(at + 5));

    private static byte[] BytesIn(SqliteDataReader row, int at) => (byte[])row.GetValue(at);

    private static float[] FloatsIn(SqliteDataReader row, int at) => MemoryMarshal.Cast<byte, float>(BytesIn(row, at)).ToArray();
}
