using Microsoft.Data.Sqlite;

namespace RadLoc.Storage.Maps;

/// <summary>Earlier formats lack some tables, and the last columns of others. This makes up for them.</summary>
internal static class OldFormats
{
    private static readonly string[] FirstTables = ["settings", "sessions", "keyframes", "scans", "loops", "poses"];

    /// <summary>The values that stand in for the columns which a format added to the end of a table.</summary>
    private static readonly (int Format, string Table, object[] Values)[] Added =
    [
        (2, "sessions", ["", Array.Empty<byte>(), 0L, 0L]),
        (2, "loops", [1.0, 0L, 1L, ""]),
        (3, "keyframes", [DBNull.Value]),
        (3, "loops", [Array.Empty<byte>()]),
        (3, "fixes", [Array.Empty<byte>()]),
        (3, "datums", [0.0]),
    ];

    public static IEnumerable<string> TablesOf(long format) => format == 1 ? FirstTables : MapSchema.Tables;

    /// <summary>The values that a row of this format lacks at its end.</summary>
    public static object[] AddedSince(long format, string table) =>
        [.. Added.Where(added => added.Format > format && added.Table == table).SelectMany(added => added.Values)];

    /// <summary>One transaction, so the file is of one format or the other whenever the process ends. No scan moves.</summary>
    public static void Migrate(MapDatabase database, long format, Func<MapFile> open) => database.Commit(durable: true, () =>
    {
        foreach (string table in MapSchema.Tables.Except(TablesOf(format))) database.Run(MapSchema.Create(table));
        foreach (string table in TablesOf(format))
        {
            if (AddedSince(format, table) is not [_, ..] added) continue;
            List<object[]> rows = [.. database.Stream($"SELECT * FROM {table} ORDER BY rowid", ValuesIn)];
            database.Run($"DROP TABLE {table}; {MapSchema.Create(table)}");
            foreach (object[] row in rows) database.Insert(table, [.. row[..^1], .. added]);
        }
        database.Run($"PRAGMA user_version = {MapSchema.Format}");
        Reinterpret(open());
    });

    private static void Reinterpret(MapFile map)
    {
        Separations.Record(map);

        // A datum was saved even if its fixes did not fit. So such a map is solved again, in the frame that it has.
        if (!map.ReadFixes().Any()) return;
        MapFrame.Pin(map);
        map.Graph.MarkSolutionStale();
    }

    private static object[] ValuesIn(SqliteDataReader row)
    {
        var values = new object[row.FieldCount];
        row.GetValues(values);
        return values;
    }
}
