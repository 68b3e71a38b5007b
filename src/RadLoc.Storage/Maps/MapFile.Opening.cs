using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;
using RadLoc.Storage.Configuration;
using Serilog;

namespace RadLoc.Storage.Maps;

internal sealed partial class MapFile
{
    /// <summary>Linux's EWOULDBLOCK, which .NET reports for a file that is locked.</summary>
    private const int WouldBlock = 11;

    /// <summary>The map that the settings ask for: a named one, a temporary one, or one to localise in.</summary>
    public static MapFile Open(Settings settings)
    {
        string path = settings.Map.Path;
        if (!settings.Map.Localize)
        {
            MapFile map = path == "" ? Temporary(settings.Detector) : OpenToWrite(path, settings.Detector);
            map.KeepVisits = settings.Map.KeepVisits;
            return map;
        }
        if (path == "") throw new BadInputException("'localize' needs a map to localise in. Set 'map' to its file.");
        return Over(OpenToRead(path, settings.Detector), map => map.Settled(map.Format == 1));
    }

    /// <summary>A map on disk that has no name, so that nothing is left of it however the process ends.</summary>
    public static MapFile Temporary(DetectorOptions options) =>
        Over(new MapDatabase("", SqliteOpenMode.ReadWriteCreate), database =>
        {
            database.Run($"PRAGMA temp_store = FILE; PRAGMA page_size = {MapSchema.PageBytes}; PRAGMA journal_mode = MEMORY");
            Create(database, options);
            return new MapFile(database, options, writerLock: null, isReadOnly: false);
        });

    /// <summary>Opens a map as it is now. If options are given, those that shape a map must be its own.</summary>
    public static MapFile OpenToRead(string path, DetectorOptions? options = null)
    {
        RequireFile(path);
        StaleLog.SetAside(path);
        return Over(new MapDatabase(path, SqliteOpenMode.ReadOnly), database =>
        {
            DetectorOptions own = MapInspection.Inspect(database) ?? throw NothingIn(path);
            if (options is not null) MapSettings.RequireSame(options, own, path);
            return new MapFile(database, options ?? own, writerLock: null, isReadOnly: true);
        });
    }

    /// <summary>Continues a map or starts one. Without options, the map must exist and its own are taken.</summary>
    public static MapFile OpenToWrite(string path, DetectorOptions? options = null)
    {
        if (options is null || Directory.Exists(path)) RequireFile(path);
        bool wasEmpty = File.Exists(path)
            && (File.ResolveLinkTarget(path, true) ?? new FileInfo(path)) is FileInfo { Exists: true, Length: 0 };
        StaleLog.SetAside(path);
        return Over(Lock(path), writerLock =>
        {
            if (wasEmpty && options is not null)
                Log.Warning("{Map} has 0 bytes, so a new map is started in it. If it held one, restore that from a copy", path);

            // Closing a connection that can write folds a left-over log into the file, so the checks use one that cannot.
            DetectorOptions? own;
            using (var reader = new MapDatabase(path, SqliteOpenMode.ReadOnly)) own = MapInspection.Inspect(reader);
            // SQLite takes a file of one byte for an empty one.
            if (own is null && RandomAccess.GetLength(writerLock) == 1) throw NothingIn(path);
            DetectorOptions used = options ?? own ?? throw NothingIn(path);
            if (own is not null) MapSettings.RequireSame(used, own, path);

            return Over(new MapDatabase(path, SqliteOpenMode.ReadWrite), database =>
            {
                if (database.Run("PRAGMA journal_mode") is not "wal") StartLog(database);
                if (own is null) Create(database, used);
                bool isFormatOne = database.Number("PRAGMA user_version") == 1;
                if (isFormatOne) FormatOne.Migrate(database);
                return new MapFile(database, used, writerLock, isReadOnly: false).Settled(isFormatOne);
            });
        });
    }

    /// <summary>Whether the file starts as SQLite's do, or is held by a writer.</summary>
    public static bool LooksLikeOne(string path)
    {
        try
        {
            // A pipe has no length, and would lose what is read from it.
            if (!File.Exists(path) || new FileInfo(path).Length == 0) return false;
            using FileStream file = File.OpenRead(path);
            Span<byte> start = stackalloc byte[16];
            return file.CanSeek && start[..file.Read(start)].SequenceEqual("SQLite format 3\0"u8);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.HResult == WouldBlock;
        }
    }

    /// <summary>
    /// SQLite would let two writers take turns. This lock is held throughout, and the system drops it with the process.
    /// </summary>
    private static SafeFileHandle Lock(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (error.HResult == WouldBlock)
        {
            throw new BadInputException(
                $"{path} is in use by another process, and a map has one writer at a time. Stop that one, or name another map.",
                error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(
                $"{path} cannot be opened for writing: {error.Message} Name a map in a folder that you can write to.", error);
        }
    }

    /// <summary>With a write-ahead log, a commit is one append, and readers do not hold up the writer.</summary>
    private static void StartLog(MapDatabase database)
    {
        // Coming from MEMORY, the change of mode leaves no rollback journal, which a reader could not recover after a kill.
        database.Run($"PRAGMA page_size = {MapSchema.PageBytes}; PRAGMA journal_mode = MEMORY");
        if (database.Run("PRAGMA journal_mode = WAL") is not "wal")
            throw new BadInputException(
                $"{database.Name} is on a file system that cannot keep SQLite's log. Name a map on a local disk.");
    }

    internal static void Create(MapDatabase database, DetectorOptions options) => database.Commit(durable: true, () =>
    {
        database.Run($"PRAGMA application_id = {MapSchema.ApplicationId}; PRAGMA user_version = {MapSchema.Format}");
        foreach (string table in MapSchema.Tables) database.Run(MapSchema.Create(table));
        foreach (var (name, value) in MapSettings.Shaping(options)) database.Insert("settings", name, value);
    });

    private static void RequireFile(string path)
    {
        if (File.Exists(path)) return;
        throw new BadInputException(Directory.Exists(path)
            ? $"{path} is a folder, but a map is one file. Name a file, such as {Path.Combine(path, "map.radloc")}."
            : $"{path} does not exist. Name a map made by 'radloc run --map' or by the node.");
    }

    private static BadInputException NothingIn(string path) =>
        new($"{path} holds no map. Name a map made by 'radloc run --map' or by the node.");

    /// <summary>Hands a resource on to the map that is opened over it, or closes it if that fails.</summary>
    private static MapFile Over<T>(T resource, Func<T, MapFile> open)
        where T : IDisposable
    {
        try
        {
            return open(resource);
        }
        catch
        {
            resource.Dispose();
            throw;
        }
    }
}
