using System.Buffers.Binary;
using Microsoft.Data.Sqlite;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Reads rosbag2's SQLite storage. It uses only the columns that every version has had.</summary>
internal sealed class SqliteBagFile : BagFile
{
    private readonly SqliteConnection _database;
    private readonly Dictionary<long, BagTopic> _topics;
    private readonly bool _isCut;

    /// <exception cref="InvalidDataException">The database is not a bag, or is damaged where it lists its topics.</exception>
    public SqliteBagFile(string path, Action<string> warn) : base(warn)
    {
        // A recorder that crashed leaves its last messages in a write-ahead log. Without such a log the file is opened as
        // immutable, which needs no write access and leaves nothing beside it.
        bool hasLog = new FileInfo(path + "-wal") is { Exists: true, Length: > 0 };
        try
        {
            (_database, _topics) = Open(path, hasLog ? "mode=ro" : "immutable=1");
        }
        catch (InvalidDataException) when (hasLog)
        {
            (_database, _topics) = Open(path, "immutable=1");
            Warn("has a write-ahead log that cannot be opened, so its last messages are missing. "
                + "Copy the bag to a writable folder");
        }
        _isCut = !hasLog && IsShorterThanItsHeaderSays(path);
    }

    public static ReadOnlySpan<byte> Magic => "SQLite format 3\0"u8;

    public override string Format => "rosbag2 on SQLite";

    public override void Dispose() => _database.Dispose();

    protected override BagIndex? ReadIndex() => null;

    // Rows are taken in the order written. The index on time may be lost in a cut, and sorting without it would copy the bag.
    protected override IEnumerable<BagMessage> Walk(BagIndex index, Func<BagTopic, bool> wanted, bool withData = true)
    {
        if (_isCut) WarnOfCut();
        ReusedBuffer buffer = new();
        using SqliteCommand query = new("SELECT rowid, topic_id, timestamp FROM messages ORDER BY rowid", _database);
        using SqliteDataReader? rows = Guarded(query.ExecuteReader);
        if (rows is null) yield break;

        long lastRow = long.MinValue;
        while (Guarded(Next) is { } message) yield return message;

        BagMessage? Next()
        {
            while (rows.Read())
            {
                // The pages of a damaged file can form a cycle.
                if (rows.GetInt64(0) <= lastRow) throw new InvalidDataException("its rows are out of order");
                lastRow = rows.GetInt64(0);
                if (!rows.IsDBNull(1) && !rows.IsDBNull(2) && _topics.TryGetValue(rows.GetInt64(1), out BagTopic? topic)
                    && wanted(topic))
                    return new BagMessage(topic, rows.GetInt64(2), withData ? ReadData(lastRow, buffer) : default);
            }
            return null;
        }
    }

    private ArraySegment<byte> ReadData(long row, ReusedBuffer buffer)
    {
        using SqliteBlob blob = new(_database, "messages", "data", row, readOnly: true);
        ArraySegment<byte> data = buffer.Take(BagLimits.Check(blob.Length, BagLimits.MessageBytes, "a message"));
        blob.ReadExactly(data);
        return data;
    }

    private T? Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception damage) when (damage is SqliteException or InvalidDataException)
        {
            if (!_isCut) Warn($"is damaged: {damage.Message.TrimEnd('.')}. The rest is skipped");
            return default;
        }
    }

    private static (SqliteConnection, Dictionary<long, BagTopic>) Open(string path, string mode)
    {
        string uri = $"file:{string.Join('/', Path.GetFullPath(path).Split('/').Select(Uri.EscapeDataString))}?{mode}";
        SqliteConnection database = new(
            new SqliteConnectionStringBuilder { DataSource = uri, Mode = SqliteOpenMode.ReadOnly, Pooling = false }.ToString());
        try
        {
            database.Open();
            return (database, ReadTopics(database));
        }
        catch (Exception error) when (error is SqliteException or InvalidOperationException or InvalidDataException)
        {
            database.Dispose();
            throw new InvalidDataException(error.Message.TrimEnd('.'), error);
        }
    }

    private static Dictionary<long, BagTopic> ReadTopics(SqliteConnection database)
    {
        // Despite its name, this pragma is what lets SQLite read a file that is shorter than its header says.
        using SqliteCommand query = new(
            "PRAGMA writable_schema = ON; "
            + "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')", database);
        if (query.ExecuteScalar() is not 2L) throw new InvalidDataException("it is an SQLite database without a bag's tables");

        query.CommandText = "SELECT id, name, type, serialization_format FROM topics LIMIT 65536";
        using SqliteDataReader rows = query.ExecuteReader();
        Dictionary<long, BagTopic> topics = [];
        while (rows.Read())
            if (BagTopic.Of(rows.GetString(1), rows.GetString(2), rows.GetString(3)) is { } topic)
                topics[rows.GetInt64(0)] = topic;
        return topics;
    }

    private static bool IsShorterThanItsHeaderSays(string path)
    {
        using FileStream file = File.OpenRead(path);
        Span<byte> header = stackalloc byte[32];
        file.ReadExactly(header);
        long pageBytes = header[16] << 8 | header[17] << 16; // Big-endian, but with 1 standing for 65,536.
        return file.Length < pageBytes * BinaryPrimitives.ReadUInt32BigEndian(header[28..]);
    }
}
