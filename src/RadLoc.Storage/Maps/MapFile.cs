using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;
using RadLoc.Calibration;
using RadLoc.Graph;
using RadLoc.Places;

namespace RadLoc.Storage.Maps;

/// <summary>
/// Sessions, keyframes, loops and optimised poses in one SQLite file, saved as they come. For one thread at a time.
/// A reader does not see what a writer adds later.
/// </summary>
internal sealed partial class MapFile : IKeyframeStore, IDisposable
{
    private const string KeyframeColumns = """
        session, number, stamp_ns, scan_stamp_ns, odom_x, odom_y, odom_yaw, step_x, step_y, step_yaw,
        cov_xx, cov_xy, cov_xyaw, cov_yy, cov_yyaw, cov_yawyaw
        """;

    private readonly MapDatabase _database;
    private readonly SafeFileHandle? _writerLock;
    private MapRows _rows;
    private bool _hasUnposedKeyframes;
    private bool _isClosed;

    private MapFile(MapDatabase database, DetectorOptions options, SafeFileHandle? writerLock, bool isReadOnly)
    {
        (_database, Options, _writerLock, IsReadOnly) = (database, options, writerLock, isReadOnly);
        Format = (int)database.Number("PRAGMA user_version");
        if (Format == 1) FormatOne.Present(database);
        _rows = new MapRows(database);
        _countWhenPruned = Count;
        _lastLoopRow = isReadOnly ? database.Number("SELECT ifnull(max(rowid), 0) FROM loops") : long.MaxValue;
    }

    /// <summary>The path, or words for a temporary map.</summary>
    public string Name => _database.Name;

    /// <summary>Of the file. A writer has brought it up to date.</summary>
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
        return new LoopDetector(options, this, Guid.NewGuid);
    }

    public bool Has(KeyframeId id) => _rows.Has(id);

    public MapSession SessionOf(Guid session) => Sessions[_rows.NumberOf(session)];

    public int RowOf(KeyframeId id) => _rows.RowOf(id);

    /// <summary>In the order driven.</summary>
    public IEnumerable<int> RowsOf(MapSession session) => _rows.RowsOf(session.Id);

    public IEnumerable<Keyframe> ReadKeyframes() =>
        _database.Stream($"SELECT {KeyframeColumns} FROM keyframes WHERE id < {_rows.NextKey} ORDER BY id", KeyframeIn);

    public IEnumerable<PlaceKeys> ReadKeys() => _database.Stream(
        $"SELECT {KeyframeColumns}, bands, signature FROM keyframes WHERE id < {_rows.NextKey} ORDER BY id",
        row => new PlaceKeys(KeyframeIn(row), row.Floats(16), row.Bytes(17)));

    /// <summary>Under its session's newest calibration.</summary>
    public Place Read(int row)
    {
        Place place = ReadAsStored(row);
        return place.Under(Sessions[_rows.NumberOf(place.Keyframe.Id.Session)].Calibration);
    }

    public byte[] ReadRings(int row) =>
        _database.Find("SELECT rings FROM scans WHERE keyframe = $id", _rows.KeyOf(row), r => r.Bytes(0));

    public void Add(Place place, IReadOnlyList<LoopStatus> changes)
    {
        if (_hasUnposedKeyframes && !_rows.Has(place.Keyframe.Id.Session)) Optimize(reconsider: false);
        Append([place], changes, origin: null);
    }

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
            foreach (LoopStatus change in changes) Insert(change);
            if (changes.Count > 0) MarkPosesStale();
        });
        _hasUnposedKeyframes = _writerLock is not null;
        _hasNewLoops |= changes.Count > 0;
    }

    /// <summary>Stores the scan of a keyframe that came with its search keys alone, as those of another robot do.</summary>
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

    private void Change(bool durable, Action work)
    {
        try
        {
            _database.Commit(durable, work);
        }
        catch
        {
            _rows = new MapRows(_database);
            throw;
        }
    }

    private void Insert(Place place, MapSession? origin)
    {
        KeyframeId id = place.Keyframe.Id;
        WarnIfRepeated(place);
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
            mount.X, mount.Y, mount.Yaw, MemoryMarshal.AsBytes(place.Bands.AsSpan()).ToArray(), place.Signature);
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
            var place = new Place(KeyframeIn(r), r.Pose(16), r.Floats(19), r.Bytes(20), r.Bytes(21), r.Bytes(22), r.Bytes(23));
            if (!r.IsDBNull(30)) place = place with { Sketch = r.Bytes(30) };
            if (r.IsDBNull(24)) return place;
            var velocity = new Twist2(r.GetDouble(25), r.GetDouble(26), r.GetDouble(27));
            var deskewing = new Deskewing(velocity, r.GetDouble(28), r.GetDouble(29));
            return place with
            {
                HiddenSectors = (ulong)r.GetInt64(24),
                Deskewing = deskewing,
                Calibration = Sessions[_rows.NumberAt(r.GetInt64(0))].Calibration is null
                    ? null
                    : new RadarCalibration(place.Mount, deskewing.TimeOffset, deskewing.DopplerBeta),
            };
        });

    private Keyframe KeyframeIn(SqliteDataReader row) => new()
    {
        Id = IdIn(row, 0),
        ScanStampNs = row.GetInt64(3),
        Pose = row.Pose(4),
        FromPrevious = row.Pose(7),
        FromPreviousCovariance = row.Covariance(10),
    };

    private KeyframeId IdIn(SqliteDataReader row, int at) =>
        new(Sessions[_rows.NumberAt(row.GetInt64(at))].Id, (uint)row.GetInt64(at + 1), row.GetInt64(at + 2));
}
