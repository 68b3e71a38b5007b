using Microsoft.Data.Sqlite;

namespace RadLoc.Storage.Maps;

/// <summary>Format 1 lacks some tables, and some columns of two others. This makes up for them.</summary>
internal static class FormatOne
{
    public static readonly string[] Tables = ["settings", "sessions", "keyframes", "scans", "loops", "poses"];

    private static readonly (string Table, string Columns)[] Widened =
    [
        ("sessions", "id, uuid, software, settings, '' AS robot, x'' AS calibration, 0 AS peer, 0 AS searched"),
        ("loops", """
            match_keyframe, query_keyframe, x, y, yaw, cov_xx, cov_xy, cov_xyaw, cov_yy, cov_yyaw, cov_yawyaw, score,
            1.0 AS probability, 0 AS revision, 1 AS accepted, '' AS reason
            """),
    ];

    /// <summary>The values that a row of this table lacks at its end.</summary>
    public static object[] AddedTo(string table) => table switch
    {
        "sessions" => ["", Array.Empty<byte>(), 0L, 0L],
        "loops" => [1.0, 0L, 1L, ""],
        _ => [],
    };

    /// <summary>Makes the file look like one of today's format to this connection alone. Nothing is written to it.</summary>
    public static void Present(MapDatabase database)
    {
        database.Run("PRAGMA temp_store = MEMORY");
        foreach (string table in MapSchema.Tables.Except(Tables)) database.Run(MapSchema.Create(table, "temp"));
        foreach (var (table, columns) in Widened)
            database.Run($"CREATE TEMP VIEW {table} AS SELECT rowid AS rowid, {columns} FROM main.{table}");
    }

    /// <summary>One transaction, so the file is of one format or the other whenever the process ends. No scan moves.</summary>
    public static void Migrate(MapDatabase database) => database.Commit(durable: true, () =>
    {
        foreach (string table in MapSchema.Tables.Except(Tables)) database.Run(MapSchema.Create(table));
        foreach (var (table, columns) in Widened)
        {
            List<object[]> rows = [.. database.Stream($"SELECT {columns} FROM {table} ORDER BY rowid", ValuesIn)];
            database.Run($"DROP TABLE {table}; {MapSchema.Create(table)}");
            foreach (object[] row in rows) database.Insert(table, row);
        }
        database.Run($"PRAGMA user_version = {MapSchema.Format}");
    });

    private static object[] ValuesIn(SqliteDataReader row)
    {
        var values = new object[row.FieldCount];
        row.GetValues(values);
        return values;
    }
}
