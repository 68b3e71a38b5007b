using Serilog;

namespace RadLoc.Storage.Maps;

/// <summary>
/// A writer that is killed leaves its log beside the map. If a copy is then put in the map's place, SQLite applies that log
/// to the copy, which it does not belong to.
/// </summary>
internal static class StaleLog
{
    public static string PathOf(string map) =>
        (File.Exists(map) ? File.ResolveLinkTarget(map, returnFinalTarget: true)?.FullName ?? map : map) + "-wal";

    /// <summary>
    /// A map says in its header that it has a log for as long as it has one, so beside a map at rest any log is another's.
    /// </summary>
    public static bool IsBeside(string map)
    {
        const int JournalVersion = 18;
        if (new FileInfo(PathOf(map)) is not { Exists: true, Length: > 0 }) return false;
        try
        {
            using FileStream file = File.OpenRead(map);
            Span<byte> header = stackalloc byte[JournalVersion + 2];
            return file.Read(header) == header.Length && header.StartsWith("SQLite format 3\0"u8)
                && header[JournalVersion..] is [1, 1];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A writer holds the map, so the log is that writer's.
            return false;
        }
    }

    /// <summary>Renames a stale log. It may hold the only copy of the killed writer's last keyframes, so it is kept.</summary>
    public static void SetAside(string map)
    {
        if (!IsBeside(map)) return;
        string log = PathOf(map), aside = $"{log}.stale";
        for (int count = 2; Path.Exists(aside); count++) aside = $"{log}.stale{count}";
        try
        {
            File.Move(log, aside);
            File.Delete($"{log[..^3]}shm");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (!File.Exists(log)) return;
            throw new BadInputException(
                $"{log} is stale: it was left by a writer of an earlier {map}, and would damage this one. Remove it.", error);
        }
        Log.Warning("{Log} was left by a writer of an earlier {Map}. It is stale, and is renamed to {Aside}", log, map, aside);
    }

    /// <summary>For a damaged map. A copy that was taken while a writer ran does not show that a log is not its own.</summary>
    public static string Advice(string map) => File.Exists(PathOf(map)) && new FileInfo(PathOf(map)).Length > 0
        ? $"If it has just been restored from a copy, {PathOf(map)} is stale: move that away, and try again. "
        : "";
}
