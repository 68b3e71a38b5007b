using Microsoft.Data.Sqlite;
using RadLoc.Calibration;
using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>A session's record. Its rows need not be consecutive. <c>Settings</c> is a JSON object.</summary>
internal sealed record MapSession(Guid Id, int FirstRow, int Count, string Software, string Settings)
{
    /// <summary>The name of the robot that drove it. Empty if that was not said.</summary>
    public string Robot { get; init; } = "";

    /// <summary>That of its newest keyframe. Null in a session of format 1.</summary>
    public RadarCalibration? Calibration { get; init; }

    /// <summary>Whether it came from another robot of a fleet, which has its scans.</summary>
    public bool IsPeer { get; init; }

    /// <summary>How many of its keyframes this robot has searched for loops between robots.</summary>
    public uint Searched { get; init; }
}

/// <summary>
/// Numbers a map's sessions and keyframes from 0 without gaps, in the order added. Their keys in the file have gaps
/// where some were removed.
/// </summary>
internal sealed class MapRows
{
    private readonly List<long> _keys = [], _sessionKeys = [];
    private readonly List<MapSession> _sessions = [];
    private readonly List<SortedList<uint, int>> _rowsByIndex = [];
    private readonly Dictionary<Guid, int> _numbers = [];
    private readonly MapDatabase _database;

    public MapRows(MapDatabase database)
    {
        _database = database;
        Load();
    }

    /// <summary>Starts again from what the file holds.</summary>
    public void Load()
    {
        _keys.Clear();
        _sessionKeys.Clear();
        _sessions.Clear();
        _rowsByIndex.Clear();
        _numbers.Clear();
        var keyframes = _database.Stream(
            "SELECT id, session, number FROM keyframes ORDER BY id",
            row => (Key: row.GetInt64(0), Session: row.GetInt64(1), Index: (uint)row.GetInt64(2)));
        var records = _database.Stream(
            "SELECT id, uuid, software, settings, robot, calibration, peer, searched FROM sessions",
            row => KeyValuePair.Create(row.GetInt64(0), new MapSession(row.GetGuid(1), 0, 0, row.GetString(2), row.GetString(3))
            {
                Robot = row.GetString(4),
                Calibration = row.Calibration(5),
                IsPeer = row.GetBoolean(6),
                Searched = (uint)row.GetInt64(7),
            })).ToDictionary();
        foreach (var (key, sessionKey, index) in keyframes)
        {
            MapSession session = records[sessionKey];
            if (!Has(session.Id)) Open(session, sessionKey);
            Add(session.Id, index, key);
        }
    }

    public int Count => _keys.Count;

    public IReadOnlyList<MapSession> Sessions => _sessions;

    /// <summary>Above the key of every keyframe.</summary>
    public long NextKey => _keys is [.., long last] ? last + 1 : 0;

    public long NextSessionKey => _sessionKeys is [.., long last] ? last + 1 : 0;

    public bool Has(Guid session) => _numbers.ContainsKey(session);

    public bool Has(KeyframeId id) =>
        _numbers.TryGetValue(id.Session, out int number) && _rowsByIndex[number].ContainsKey(id.Index);

    public int NumberOf(Guid session) => _numbers[session];

    public int RowOf(KeyframeId id) => _rowsByIndex[_numbers[id.Session]][id.Index];

    public IList<int> RowsOf(Guid session) => _rowsByIndex[_numbers[session]].Values;

    public long KeyOf(int row) => _keys[row];

    public long KeyOf(KeyframeId id) => _keys[RowOf(id)];

    public long KeyOf(Guid session) => _sessionKeys[_numbers[session]];

    /// <summary>Negative if there is no such session.</summary>
    public int NumberAt(long sessionKey) => _sessionKeys.BinarySearch(sessionKey);

    /// <summary>From a session's key, an index and a stamp, in three columns.</summary>
    public KeyframeId IdIn(SqliteDataReader row, int at) =>
        new(_sessions[NumberAt(row.GetInt64(at))].Id, (uint)row.GetInt64(at + 1), row.GetInt64(at + 2));

    public IEnumerable<uint> IndicesOf(Guid session) => Has(session) ? _rowsByIndex[_numbers[session]].Keys : [];

    /// <summary>The indices up to <paramref name="highest"/> that a session does not have.</summary>
    public IEnumerable<KeyframeRange> GapsIn(Guid session, uint highest)
    {
        long next = 0;
        foreach (long index in IndicesOf(session).Select(index => (long)index).Append(highest + 1L))
        {
            if (index > next) yield return new KeyframeRange(session, (uint)next, (uint)(index - 1));
            next = index + 1;
        }
    }

    public void Open(MapSession session, long key)
    {
        _numbers.Add(session.Id, _sessions.Count);
        _sessions.Add(session with { FirstRow = Count, Count = 0 });
        _sessionKeys.Add(key);
        _rowsByIndex.Add([]);
    }

    public void Replace(MapSession session) => _sessions[_numbers[session.Id]] = session;

    public void Add(Guid session, uint index, long key)
    {
        int number = _numbers[session];
        SortedList<uint, int> rows = _rowsByIndex[number];
        if (rows.Count > 0 && rows.Keys[^1] >= index)
            throw new InvalidOperationException($"Keyframe {index} of session {session} does not follow {rows.Keys[^1]}.");
        rows.Add(index, Count);
        _keys.Add(key);
        _sessions[number] = _sessions[number] with { Count = rows.Count };
    }
}
