using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace RadLoc.Storage.Maps;

/// <summary>One connection to a map. It keeps prepared statements, adds checksums, and turns SQLite's errors into ours.</summary>
internal sealed class MapDatabase : IDisposable
{
    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _prepared = [];
    private bool _isCommitting;

    public MapDatabase(string path, SqliteOpenMode mode)
    {
        Name = path;
        // A full path is never taken for ":memory:" or a URI.
        string source = path == "" ? "" : Path.GetFullPath(path);
        _connection = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = source, Mode = mode, Pooling = false }.ToString());
        Guarded(_connection, connection =>
        {
            connection.Open();
            return connection;
        });
    }

    public string Name { get; private init; }

    /// <summary>SQLite's own temporary file, which it unlinks as soon as it has opened it.</summary>
    public static MapDatabase Nameless(string nameInMessages)
    {
        MapDatabase database = new("", SqliteOpenMode.ReadWriteCreate) { Name = nameInMessages };
        database.Run($"PRAGMA temp_store = FILE; PRAGMA page_size = {MapSchema.PageBytes}; PRAGMA journal_mode = MEMORY");
        return database;
    }

    public BadInputException Damaged(string how, Exception? cause = null) =>
        new($"{Name} is damaged: {how}. {StaleLog.Advice(Name)}Restore it from a copy, or save what is whole with " +
            "'radloc map repair'.", cause);

    public void CopyTo(MapDatabase copy)
    {
        try
        {
            _connection.BackupDatabase(copy._connection);
        }
        catch (SqliteException error)
        {
            throw new IOException(
                $"{Name} is read through a temporary copy, which cannot be written. Set TMPDIR to a folder with room for it.",
                error);
        }
    }

    /// <summary>Runs statements once, and gives the first value that they return. Only the last one may return rows.</summary>
    public object? Run(string sql)
    {
        using SqliteCommand command = Command(sql);
        return Guarded(command, c => c.ExecuteScalar());
    }

    public long Number(string sql) => (long)Run(sql)!;

    /// <summary>Runs a statement that needs the file to itself, unless that fails or means waiting for a reader.</summary>
    public void RunIfPossible(string sql)
    {
        raw.sqlite3_busy_timeout(_connection.Handle, 0);
        raw.sqlite3_exec(_connection.Handle, sql);
    }

    public void Insert(string table, params ReadOnlySpan<object> values)
    {
        if (!_prepared.TryGetValue(table, out SqliteCommand? command))
        {
            string[] names = [.. Enumerable.Range(0, values.Length + 1).Select(column => $"$v{column}")];
            _prepared[table] = command = Command($"INSERT INTO {table} VALUES ({string.Join(", ", names)})");
            foreach (string name in names) command.Parameters.AddWithValue(name, null);
        }
        for (int column = 0; column < values.Length; column++) command.Parameters[column].Value = values[column];
        command.Parameters[values.Length].Value = RowChecksum.Of(values);
        Guarded(command, c => c.ExecuteNonQuery());
    }

    /// <summary>The one row that a query finds for <c>$id</c>.</summary>
    public T Find<T>(string sql, long id, Func<SqliteDataReader, T> read)
    {
        if (!_prepared.TryGetValue(sql, out SqliteCommand? command))
        {
            _prepared[sql] = command = Command(sql);
            command.Parameters.AddWithValue("$id", id);
        }
        command.Parameters[0].Value = id;
        using SqliteDataReader row = Guarded(command, c => c.ExecuteReader());
        return Guarded(row, r => r.Read()) ? Guarded(row, read) : throw Damaged("rows are missing from it");
    }

    public IEnumerable<T> Stream<T>(string sql, Func<SqliteDataReader, T> read)
    {
        using SqliteCommand command = Command(sql);
        using SqliteDataReader row = Guarded(command, c => c.ExecuteReader());
        while (Guarded(row, r => r.Read())) yield return Guarded(row, read);
    }

    /// <summary>
    /// Does all of the work or none. A durable commit outlasts a power cut; any commit outlasts the process. A commit within
    /// another is part of that one.
    /// </summary>
    public void Commit(bool durable, Action work)
    {
        if (_isCommitting)
        {
            work();
            return;
        }
        Run(durable ? "PRAGMA synchronous = FULL; BEGIN IMMEDIATE" : "PRAGMA synchronous = NORMAL; BEGIN IMMEDIATE");
        try
        {
            _isCommitting = true;
            work();
            Run("COMMIT");
        }
        catch
        {
            // After a full disk SQLite may have rolled back already.
            raw.sqlite3_exec(_connection.Handle, "ROLLBACK");
            throw;
        }
        finally
        {
            _isCommitting = false;
        }
    }

    public void Dispose()
    {
        foreach (SqliteCommand command in _prepared.Values) command.Dispose();
        _connection.Dispose();
    }

    private SqliteCommand Command(string sql) => new(sql, _connection);

    private TResult Guarded<T, TResult>(T subject, Func<T, TResult> use)
    {
        try
        {
            return use(subject);
        }
        catch (SqliteException error) when (Explain(error) is { } explained)
        {
            throw explained;
        }
    }

    private Exception? Explain(SqliteException error) => error.SqliteErrorCode switch
    {
        raw.SQLITE_NOTADB =>
            new BadInputException(
                $"{Name} is not a RadLoc map, or its start is damaged. Name a map or a new file, or try 'radloc map repair'.",
                error),
        raw.SQLITE_CORRUPT or raw.SQLITE_ERROR or raw.SQLITE_TOOBIG => Damaged("it is cut short or overwritten", error),
        raw.SQLITE_BUSY or raw.SQLITE_LOCKED =>
            new BadInputException($"{Name} is locked by another program. Close that first.", error),
        raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY or raw.SQLITE_PERM => new BadInputException(
            $"{Name} cannot be opened, or its log cannot be written beside it. Check the permissions of the file and its folder.",
            error),
        raw.SQLITE_FULL or raw.SQLITE_IOERR => new IOException(
            $"Cannot go on with {Name}: the disk is full or failing. What was saved before is whole. " +
            "Free some space and start again.", error),
        _ => null,
    };
}
