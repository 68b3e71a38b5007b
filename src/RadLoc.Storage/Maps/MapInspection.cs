using Microsoft.Data.Sqlite;

namespace RadLoc.Storage.Maps;

/// <summary>Decides whether a file can be used as a map. It only reads, so a file that it refuses stays as it was.</summary>
internal static class MapInspection
{
    /// <summary>The shaping settings of a sound map, or null if the database holds nothing at all.</summary>
    public static DetectorOptions? Inspect(MapDatabase database)
    {
        // One snapshot until the connection is closed, for a writer may be adding to the map.
        database.Run("BEGIN");
        long application = database.Number("PRAGMA application_id"), format = database.Number("PRAGMA user_version");
        bool isBlank = application == 0 && format == 0 && database.Number("SELECT count(*) FROM sqlite_schema") == 0;
        return isBlank ? null : InspectMap(database, application, format);
    }

    private static DetectorOptions InspectMap(MapDatabase database, long application, long format)
    {
        if (application != MapSchema.ApplicationId)
            throw new BadInputException($"{database.Name} is an SQLite file, but not a RadLoc map. Name a map, or a new file.");
        if (format > MapSchema.Format)
        {
            throw new BadInputException(
                $"{database.Name} is a map of format {format}, newer than the format {MapSchema.Format} of this version. " +
                "Upgrade RadLoc.");
        }
        if (format < 1) throw database.Damaged($"it names the format {format}");
        if (database.Run("PRAGMA quick_check(1)") is not "ok") throw database.Damaged("it is cut short or overwritten");
        foreach (string table in OldFormats.TablesOf(format)) CheckRows(database, table);
        if (database.Number(Dangling) != 0 || database.Number(format == 1 ? Gaps : DanglingSinceFormatTwo) != 0)
            throw database.Damaged("rows are missing from it");
        if (database.Number(Contradictory) != 0) throw database.Damaged("its rows contradict each other");

        var stored = database.Stream(
            "SELECT name, value FROM settings", row => KeyValuePair.Create(row.GetString(0), row.GetString(1)));
        return MapSettings.Adopt(new DetectorOptions(), stored, database.Name);
    }

    private const string Dangling = """
        WITH ids AS (SELECT id FROM keyframes)
        SELECT (SELECT count(*) FROM keyframes) != (SELECT count(*) FROM scans)
            OR EXISTS (SELECT * FROM scans WHERE keyframe NOT IN ids)
            OR (SELECT count(*) FROM sessions) != (SELECT count(DISTINCT session) FROM keyframes)
            OR EXISTS (SELECT * FROM keyframes WHERE session NOT IN (SELECT id FROM sessions))
            OR NOT EXISTS (SELECT * FROM settings)
            OR EXISTS (SELECT * FROM loops WHERE match_keyframe NOT IN ids OR query_keyframe NOT IN ids)
            OR EXISTS (SELECT * FROM poses WHERE keyframe NOT IN ids)
        """;

    private const string DanglingSinceFormatTwo = """
        WITH ids AS (SELECT id FROM keyframes)
        SELECT EXISTS (SELECT * FROM constraints WHERE from_keyframe NOT IN ids OR to_keyframe NOT IN ids)
            OR EXISTS (SELECT * FROM anchors WHERE keyframe NOT IN ids)
            OR EXISTS (SELECT * FROM fixes WHERE keyframe NOT IN ids)
            OR EXISTS (SELECT * FROM sweeps WHERE keyframe NOT IN ids)
        """;

    private const string Contradictory = """
        SELECT (SELECT count(*) != count(DISTINCT lower(uuid)) FROM sessions)
            OR EXISTS (SELECT * FROM loops WHERE match_keyframe = query_keyframe)
            OR EXISTS (SELECT * FROM poses WHERE frame NOT IN (SELECT id FROM sessions))
            OR EXISTS (
                SELECT * FROM (SELECT number, cov_xx, lag(number) OVER (PARTITION BY session ORDER BY id) AS prior FROM keyframes)
                WHERE number <= prior OR (prior IS NOT NULL AND cov_xx = 0))
        """;

    private const string Gaps = "SELECT count(*) != ifnull(max(id) + 1, 0) FROM keyframes";

    private static void CheckRows(MapDatabase database, string table)
    {
        MapTable known = MapTable.All[table];
        if (database.Stream($"SELECT * FROM {table}", row => FaultOf(row, known)).OfType<string>().FirstOrDefault() is { } fault)
            throw database.Damaged($"a row of its table '{table}' {fault}");
    }

    private static string? FaultOf(SqliteDataReader row, MapTable table)
    {
        var values = new object[row.FieldCount];
        row.GetValues(values);
        if (values[^1] is not long checksum || checksum != RowChecksum.Of(values.AsSpan(..^1)))
            return "does not match its checksum";
        return table.ImpossibleColumn(values.AsSpan(..^1)) is { } column ? $"has an impossible '{column}'" : null;
    }
}
