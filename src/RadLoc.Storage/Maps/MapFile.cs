using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;
using RadLoc.Calibration;
using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Places;

namespace RadLoc.Storage.Maps;

/// <summary>
/// Sessions, keyframes, loops and optimised poses in one SQLite file, saved as they come. For one thread at a time.
/// A reader has a private copy, and so does not see what a writer does later.
/// </summary>
internal sealed class MapFile : IKeyframeStore, IDisposable
{
    private const string KeyframeColumns = """
        session, number, stamp_ns, scan_stamp_ns, odom_x, odom_y, odom_yaw, step_x, step_y, step_yaw,
        cov_xx, cov_xy, cov_xyaw, cov_yy, cov_yyaw, cov_yawyaw, height
        """;

    private readonly MapDatabase _database;
    private readonly SafeFileHandle? _writerLock;
    private readonly MapRows _rows;
    private readonly RepeatCheck _repeats;

    /// <summary>The highest index that each session had before this object pruned it. Subscribers may have heard of it.</summary>
    private readonly Dictionary<Guid, uint> _highestIndices = [];

    private bool _isClosed;

    /// <summary>For <see cref="MapOpening"/>.</summary>
    public MapFile(MapDatabase database, DetectorOptions options, int format, SafeFileHandle? writerLock, bool isReadOnly)
    {
        (_database, Options, Format, _writerLock, IsReadOnly) = (database, options, format, writerLock, isReadOnly);
        _rows = new MapRows(database);
        (Graph, _repeats) = (new GraphTables(database, _rows), new RepeatCheck(database, _rows));
    }

    /// <summary>Tells of the loops that optimising withdrew or accepted again, once that is saved.</summary>
    public event Action<IReadOnlyList<LoopStatus>>? Revised;

    /// <summary>Tells that keyframes were removed, so that rows have changed.</summary>
    public event Action<Marginalization>? Pruned;

    public GraphTables Graph { get; }

    /// <summary>It is given its turn between two keyframes. Null keeps every visit.</summary>
    public MapPruner? Pruner { get; set; }

    /// <summary>How many changes of loops were appended through this object.</summary>
    public long LoopChanges { get; private set; }

    /// <summary>The path, or words for a temporary map.</summary>
    public string Name => _database.Name;

    /// <summary>Of the file when it was opened. A writer has brought it up to date since.</summary>
    public int Format { get; }

    /// <summary>
    /// Settings with which a detector can use this map. A new session records them, so set them when the detector's change.
    /// </summary>
    public DetectorOptions Options { get; set; }

    public bool IsReadOnly { get; }

    /// <summary>Whether closing a named map that is open for writing removes its file, if it has no keyframe.</summary>
    public bool DeleteIfEmpty { get; set; }

    public IReadOnlyList<MapSession> Sessions => _rows.Sessions;

    /// <summary>The number of keyframes.</summary>
    public int Count => _rows.Count;

    public LoopDetector CreateDetector(DetectorOptions options)
    {
        MapSettings.RequireSame(options, Options, Name);
        OldSessionCalibration.Apply(this);
        return new LoopDetector(options, this, Guid.NewGuid);
    }

    public bool Has(KeyframeId id) => _rows.Has(id);

    public bool Has(Guid session) => _rows.Has(session);

    /// <summary>The number by which users know a session: from 0, in the order added.</summary>
    public int NumberOf(Guid session) => _rows.NumberOf(session);

    public MapSession SessionOf(Guid session) => Sessions[_rows.NumberOf(session)];

    public int RowOf(KeyframeId id) => _rows.RowOf(id);

    /// <summary>In the order driven.</summary>
    public IEnumerable<int> RowsOf(MapSession session) => _rows.RowsOf(session.Id);

    /// <summary>
    /// By the sessions' stamps where all of those are dates, since maps are merged in any order. Otherwise as added.
    /// </summary>
    public IEnumerable<int> RowsOldestFirst()
    {
        var starts = Sessions.Select(session => (Session: session, KeyframeAt(session.FirstRow).Id.StampNs)).ToList();
        bool areDates = starts.All(start => Stamps.UnixUnitOf(start.StampNs) == 1);
        return [.. starts.OrderBy(start => areDates ? start.StampNs : 0).SelectMany(start => RowsOf(start.Session))];
    }

    public Keyframe KeyframeAt(int row) =>
        _database.Find($"SELECT {KeyframeColumns} FROM keyframes WHERE id = $id", _rows.KeyOf(row), KeyframeIn);

    public IEnumerable<Keyframe> ReadKeyframes() =>
        _database.Stream($"SELECT {KeyframeColumns} FROM keyframes WHERE id < {_rows.NextKey} ORDER BY id", KeyframeIn);

    public IEnumerable<PlaceKeys> ReadKeys() => _database.Stream(
        $"SELECT {KeyframeColumns}, bands, signature FROM keyframes WHERE id < {_rows.NextKey} ORDER BY id",
        row => new PlaceKeys(KeyframeIn(row), row.Floats(17), row.Bytes(18)));

    /// <summary>Under its session's newest calibration.</summary>
    public Place Read(int row)
    {
        Place place = ReadAsStored(row);
        return place.Under(Sessions[_rows.NumberOf(place.Keyframe.Id.Session)].Calibration);
    }

    public byte[] ReadRings(int row) =>
        _database.Find("SELECT rings FROM scans WHERE keyframe = $id", _rows.KeyOf(row), r => r.Bytes(0));

    /// <summary>Most of another robot's keyframes have none here.</summary>
    public bool HasScan(int row) => _database.Find(
        "SELECT length(rings) + length(image) > 0 FROM scans WHERE keyframe = $id", _rows.KeyOf(row), r => r.GetBoolean(0));

    public IEnumerable<LoopStatus> ReadLoops() => Graph.ReadLoops();

    public IEnumerable<LoopConstraint> ReadStandingLoops() => LoopStatus.Standing(ReadLoops());

    public IEnumerable<KeyframeFix> ReadFixes() => Graph.ReadFixes();

    public PrunedGraph ReadPruned()
    {
        List<KeyframeRange> removed = [.. Sessions.Select(session => session.Id).Union(_highestIndices.Keys).SelectMany(
            id => _rows.GapsIn(id, Math.Max(_highestIndices.GetValueOrDefault(id), _rows.IndicesOf(id).LastOrDefault())))];
        var afterGaps = removed.Select(gap => new KeyframeId(gap.Session, gap.Last + 1, 0)).Where(Has);
        return new PrunedGraph(
            removed, [.. afterGaps.Select(id => KeyframeAt(RowOf(id)))], [.. Graph.ReadConstraints()], [.. Graph.ReadAnchors()]);
    }

    /// <summary>The paper's method keeps too little to localise by, and does not verify its loops.</summary>
    public Pose2?[]? ReadPosesInMap() => !IsReadOnly || Count == 0 || Options.IsPaper ? null : MapFrame.PosesToLocalizeIn(this);

    public bool PruneIfDue() => Pruner?.PruneIfDue() ?? false;

    public void Add(Place place, IReadOnlyList<LoopStatus> changes) => Append([place], changes, origin: null);

    public void Add(KeyframeFix fix) => Change(durable: false, () =>
    {
        Graph.Insert(fix);
        Graph.MarkSolutionStale();
    });

    /// <summary>
    /// Appends keyframes and changes of loops: all of them, or none. Within a session the keyframes' indices must rise.
    /// Those from another map or robot name the session that they come from, so that its record goes with them.
    /// Loops that another robot has saved need not be <c>durable</c> here.
    /// </summary>
    public void Append(IEnumerable<Place> places, IReadOnlyList<LoopStatus> changes, MapSession? origin, bool durable = true)
    {
        // The caller publishes a loop next, so only then is it worth waiting for the disk.
        Change(durable && changes.Count > 0, () =>
        {
            foreach (Place place in places) Insert(place, origin);
            foreach (LoopStatus change in changes) Graph.Insert(change);
            if (changes.Count > 0) Graph.MarkSolutionStale();
        });
        LoopChanges += changes.Count;
    }

    /// <summary>Saves changes of loops that no detector made, with the solution that follows if there is one.</summary>
    public void Save(MapSolution? solution, List<LoopStatus> changes)
    {
        Change(durable: true, () =>
        {
            changes.ForEach(Graph.Insert);
            if (solution is null) Graph.MarkSolutionStale();
            else Graph.Replace(solution);
        });
        if (changes.Count > 0) Revised?.Invoke(changes);
    }

    /// <summary>Deletes keyframes with their factors, and all constraints. Then it inserts what stands in for those.</summary>
    public void Remove(Marginalization change, Action insert)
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
            foreach (string table in (string[])["scans", "sketches", "sweeps", "fixes", "anchors"])
                _database.Run($"DELETE FROM {table} WHERE keyframe IN {gone}");
            _database.Run($"""
                DELETE FROM keyframes WHERE id IN {gone};
                DELETE FROM loops WHERE match_keyframe IN {gone} OR query_keyframe IN {gone};
                DELETE FROM sessions WHERE id NOT IN (SELECT session FROM keyframes);
                DELETE FROM poses; DELETE FROM datums; DELETE FROM constraints
                """);
            _rows.Load();
            insert();
        });
        foreach (KeyframeId id in removed)
            _highestIndices[id.Session] = Math.Max(id.Index, _highestIndices.GetValueOrDefault(id.Session));
        Pruned?.Invoke(change);
    }

    /// <summary>Writes the map as it is now to a new file.</summary>
    public void CopyTo(string path) =>
        _database.Run($"VACUUM main INTO '{Path.GetFullPath(path).Replace("'", "''", StringComparison.Ordinal)}'");

    /// <summary>Replaces a keyframe's scan, as when it came from another robot with its search keys alone.</summary>
    public void Complete(Place place) => Change(durable: false, () =>
    {
        long key = _rows.KeyOf(place.Keyframe.Id);
        _database.Run($"DELETE FROM scans WHERE keyframe = {key}; DELETE FROM sweeps WHERE keyframe = {key}");
        InsertScan(key, place);
        if (place.Calibration is { } newest) Save(SessionOf(place.Keyframe.Id.Session) with { Calibration = newest });
    });

    /// <summary>Changes what is recorded of a session that has a keyframe: its settings, robot or calibration.</summary>
    public void Amend(Guid session, Func<MapSession, MapSession> change) =>
        Change(durable: false, () => Save(change(Sessions[_rows.NumberOf(session)])));

    public void Dispose()
    {
        if (_isClosed) return;
        _isClosed = true;
        if (_writerLock is not null) ShrinkIfPruned();
        // At rest a map is one plain file, which can be copied, and read from a read-only disk.
        if (_writerLock is not null) _database.RunIfPossible("PRAGMA wal_checkpoint(PASSIVE); PRAGMA journal_mode = MEMORY");
        _database.Dispose();
        if (DeleteIfEmpty && Count == 0 && _writerLock is not null) File.Delete(Name);
        _writerLock?.Dispose();
    }

    /// <summary>Does all of the work or none. See <see cref="MapDatabase.Commit"/>.</summary>
    public void Change(bool durable, Action work)
    {
        try
        {
            _database.Commit(durable, work);
        }
        catch
        {
            _rows.Load();
            throw;
        }
    }

    /// <summary>The pages that pruning frees are used again, so they go back to the disk only when the map is closed.</summary>
    private void ShrinkIfPruned()
    {
        if (_highestIndices.Count > 0 && 10 * _database.Number("PRAGMA freelist_count") > _database.Number("PRAGMA page_count"))
            _database.RunIfPossible("VACUUM");
    }

    private void Insert(Place place, MapSession? origin)
    {
        KeyframeId id = place.Keyframe.Id;
        _repeats.Check(place);
        if (!_rows.Has(id.Session))
        {
            string software = $"RadLoc {typeof(MapFile).Assembly.GetName().Version!.ToString(3)}";
            origin ??= new MapSession(id.Session, 0, 0, software, MapSettings.Record(Options));
            _rows.Open(origin with { Id = id.Session }, _rows.NextSessionKey);
            Save(Sessions[^1]);
        }
        MapSession session = Sessions[_rows.NumberOf(id.Session)];
        if (place.Calibration is { } newest && !ReferenceEquals(newest, session.Calibration))
            Save(session with { Calibration = newest });

        long key = _rows.NextKey;
        _rows.Add(id.Session, id.Index, key);
        InsertKeyframe(key, place);
        InsertScan(key, place);
        if (place.Sketch is not []) _database.Insert("sketches", key, place.Sketch);
    }

    private void Save(MapSession session)
    {
        long key = _rows.KeyOf(session.Id);
        _rows.Replace(session);
        _database.Run($"DELETE FROM sessions WHERE id = {key}");
        _database.Insert(
            "sessions", key, session.Id.ToString(), session.Software, session.Settings, session.Robot,
            Columns.BlobOf(session.Calibration), session.IsPeer ? 1L : 0L, (long)session.Searched);
    }

    private void InsertKeyframe(long key, Place place)
    {
        Keyframe keyframe = place.Keyframe;
        var (odom, step, c, mount) = (keyframe.Pose, keyframe.FromPrevious, keyframe.FromPreviousCovariance, place.Mount);
        _database.Insert(
            "keyframes", key, _rows.KeyOf(keyframe.Id.Session), (long)keyframe.Id.Index, keyframe.Id.StampNs,
            keyframe.ScanStampNs, odom.X, odom.Y, odom.Yaw, step.X, step.Y, step.Yaw, c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw,
            mount.X, mount.Y, mount.Yaw, MemoryMarshal.AsBytes(place.Bands.AsSpan()).ToArray(), place.Signature,
            keyframe.Height ?? (object)DBNull.Value);
    }

    private void InsertScan(long key, Place place)
    {
        _database.Insert("scans", key, place.Rings, place.Peaks, place.Image);
        var (velocity, timeOffset, beta) = place.Deskewing;
        if (place.HiddenSectors != 0 || place.Calibration is not null)
            _database.Insert("sweeps", key, (long)place.HiddenSectors, velocity.X, velocity.Y, velocity.Yaw, timeOffset, beta);
    }

    private Place ReadAsStored(int row) => _database.Find(
        $"""
        SELECT {KeyframeColumns}, mount_x, mount_y, mount_yaw, bands, signature, rings, peaks, image,
            hidden_sectors, velocity_x, velocity_y, velocity_yaw, time_offset, doppler_beta, cells
        FROM keyframes JOIN scans ON scans.keyframe = id LEFT JOIN sweeps ON sweeps.keyframe = id
            LEFT JOIN sketches ON sketches.keyframe = id WHERE id = $id
        """,
        _rows.KeyOf(row),
        r =>
        {
            var place = new Place(KeyframeIn(r), r.Pose(17), r.Floats(20), r.Bytes(21), r.Bytes(22), r.Bytes(23), r.Bytes(24));
            if (!r.IsDBNull(31)) place = place with { Sketch = r.Bytes(31) };
            if (r.IsDBNull(25)) return place;
            var velocity = new Twist2(r.GetDouble(26), r.GetDouble(27), r.GetDouble(28));
            var deskewing = new Deskewing(velocity, r.GetDouble(29), r.GetDouble(30));
            return place with
            {
                HiddenSectors = (ulong)r.GetInt64(25),
                Deskewing = deskewing,
                Calibration = Sessions[_rows.NumberAt(r.GetInt64(0))].Calibration is null
                    ? null
                    : new RadarCalibration(place.Mount, deskewing.TimeOffset, deskewing.DopplerBeta),
            };
        });

    private Keyframe KeyframeIn(SqliteDataReader row) => new()
    {
        Id = _rows.IdIn(row, 0),
        ScanStampNs = row.GetInt64(3),
        Pose = row.Pose(4),
        FromPrevious = row.Pose(7),
        FromPreviousCovariance = row.Covariance(10),
        Height = row.IsDBNull(16) ? null : row.GetDouble(16),
    };
}
