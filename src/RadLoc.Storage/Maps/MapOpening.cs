using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;
using RadLoc.Storage.Configuration;
using Serilog;

namespace RadLoc.Storage.Maps;

/// <summary>Checks, locks and migrates a map's file, and so gives a <see cref="MapFile"/>.</summary>
internal static class MapOpening
{
    /// <summary>Linux's EWOULDBLOCK, which .NET reports for a file that is locked.</summary>
    private const int WouldBlock = 11;

    extension(MapFile)
    {
        /// <summary>The map that the settings ask for: a named one, a temporary one, or one to localise in.</summary>
        /// <param name="settings">The user's.</param>
        /// <param name="dryRun">Whether all changes go to a private copy.</param>
        public static MapFile Open(Settings settings, bool dryRun = false)
        {
            var (path, options) = (settings.Map.Path, settings.Detector);
            if (settings.Map.Localize)
            {
                if (path == "") throw new BadInputException("'localize' needs a map to localise in. Set 'map' to its file.");
                return Over(MapFile.OpenToRead(path, options), map => Calibrated(Settled(map)));
            }
            MapFile map = path == "" || (dryRun && !Path.Exists(path)) ? MapFile.Temporary(options)
                : dryRun ? MapFile.OpenCopy(path, options)
                : MapFile.OpenToWrite(path, options);
            if (settings.Map.KeepVisits > 0) map.Pruner = new MapPruner(map, settings.Map.KeepVisits);
            return Over(map, Calibrated);
        }

        /// <summary>A map on disk that has no name, so that nothing is left of it however the process ends.</summary>
        public static MapFile Temporary(DetectorOptions options) => Over(MapDatabase.Nameless("the temporary map"), database =>
        {
            Create(database, options);
            return new MapFile(database, options, MapSchema.Format, writerLock: null, isReadOnly: false);
        });

        /// <summary>Opens a map as it is now. If options are given, those that shape a map must be its own.</summary>
        public static MapFile OpenToRead(string path, DetectorOptions? options = null) => Copy(path, options, isReadOnly: true);

        /// <summary>A private copy that can be changed. The file stays as it is.</summary>
        public static MapFile OpenCopy(string path, DetectorOptions? options = null) =>
            Over(Copy(path, options, isReadOnly: false), ReadyToChange);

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
                    Log.Warning(
                        "{Map} has 0 bytes, so a new map is started in it. If it held one, restore that from a copy", path);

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
                    return ReadyToChange(UpToDate(database, used, writerLock, isReadOnly: false));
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
    }

    public static void Create(MapDatabase database, DetectorOptions options) => database.Commit(durable: true, () =>
    {
        database.Run($"PRAGMA application_id = {MapSchema.ApplicationId}; PRAGMA user_version = {MapSchema.Format}");
        foreach (string table in MapSchema.Tables) database.Run(MapSchema.Create(table));
        foreach (var (name, value) in MapSettings.Shaping(options)) database.Insert("settings", name, value);
    });

    /// <summary>A private copy of one instant, so that nothing which a writer adds or prunes later reaches it.</summary>
    private static MapFile Copy(string path, DetectorOptions? options, bool isReadOnly)
    {
        RequireFile(path);
        StaleLog.SetAside(path);
        using var source = new MapDatabase(path, SqliteOpenMode.ReadOnly);
        DetectorOptions own = MapInspection.Inspect(source) ?? throw NothingIn(path);
        if (options is not null) MapSettings.RequireSame(options, own, path);
        return Over(MapDatabase.Nameless(path), copy =>
        {
            source.CopyTo(copy);
            return UpToDate(copy, options ?? own, writerLock: null, isReadOnly);
        });
    }

    private static MapFile UpToDate(MapDatabase database, DetectorOptions options, SafeFileHandle? writerLock, bool isReadOnly)
    {
        int format = (int)database.Number("PRAGMA user_version");
        MapFile Opened() => new(database, options, format, writerLock, isReadOnly);
        if (format < MapSchema.Format) OldFormats.Migrate(database, format, Opened);
        return Opened();
    }

    private static MapFile Settled(MapFile map)
    {
        MapOptimizer.Settle(map);
        return map;
    }

    private static MapFile Calibrated(MapFile map)
    {
        OldSessionCalibration.Apply(map);
        return map;
    }

    private static MapFile ReadyToChange(MapFile map)
    {
        MapFrame.Pin(Settled(map));
        return map;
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
