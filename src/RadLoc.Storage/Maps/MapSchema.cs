namespace RadLoc.Storage.Maps;

/// <summary>Format 3, as docs/map-format.md describes it. Every later version must still open it.</summary>
internal static class MapSchema
{
    public const int Format = 3;

    /// <summary>"RLOC".</summary>
    public const int ApplicationId = 0x524C4F43;

    /// <summary>A row wastes up to half a page, which at SQLite's usual 4 KB would be an eighth of a keyframe.</summary>
    public const int PageBytes = 2048;

    private const string Pose = "x REAL NOT NULL, y REAL NOT NULL, yaw REAL NOT NULL";

    private const string Covariance = """
        cov_xx REAL NOT NULL, cov_xy REAL NOT NULL, cov_xyaw REAL NOT NULL,
        cov_yy REAL NOT NULL, cov_yyaw REAL NOT NULL, cov_yawyaw REAL NOT NULL
        """;

    // The bulk of a keyframe has a table of its own, so that opening a map or its graph pages through little.
    private static readonly OrderedDictionary<string, string> Columns = new()
    {
        ["settings"] = "name TEXT NOT NULL, value TEXT NOT NULL",
        ["sessions"] = """
            id INTEGER PRIMARY KEY, uuid TEXT NOT NULL, software TEXT NOT NULL, settings TEXT NOT NULL,
            robot TEXT NOT NULL, calibration BLOB NOT NULL, peer INTEGER NOT NULL, searched INTEGER NOT NULL
            """,
        ["keyframes"] = $"""
            id INTEGER PRIMARY KEY, session INTEGER NOT NULL, number INTEGER NOT NULL,
            stamp_ns INTEGER NOT NULL, scan_stamp_ns INTEGER NOT NULL,
            odom_x REAL NOT NULL, odom_y REAL NOT NULL, odom_yaw REAL NOT NULL,
            step_x REAL NOT NULL, step_y REAL NOT NULL, step_yaw REAL NOT NULL, {Covariance},
            mount_x REAL NOT NULL, mount_y REAL NOT NULL, mount_yaw REAL NOT NULL,
            bands BLOB NOT NULL, signature BLOB NOT NULL, height REAL
            """,
        ["scans"] = "keyframe INTEGER PRIMARY KEY, rings BLOB NOT NULL, peaks BLOB NOT NULL, image BLOB NOT NULL",
        ["sketches"] = "keyframe INTEGER PRIMARY KEY, cells BLOB NOT NULL",
        ["sweeps"] = """
            keyframe INTEGER PRIMARY KEY, hidden_sectors INTEGER NOT NULL,
            velocity_x REAL NOT NULL, velocity_y REAL NOT NULL, velocity_yaw REAL NOT NULL,
            time_offset REAL NOT NULL, doppler_beta REAL NOT NULL
            """,
        ["loops"] = $"""
            match_keyframe INTEGER NOT NULL, query_keyframe INTEGER NOT NULL, {Pose}, {Covariance}, score REAL NOT NULL,
            probability REAL NOT NULL, revision INTEGER NOT NULL, accepted INTEGER NOT NULL, reason TEXT NOT NULL,
            dependence BLOB NOT NULL
            """,
        ["poses"] = $"keyframe INTEGER PRIMARY KEY, frame INTEGER NOT NULL, {Pose}",
        ["fixes"] = """
            keyframe INTEGER NOT NULL, x REAL NOT NULL, y REAL NOT NULL,
            latitude REAL NOT NULL, longitude REAL NOT NULL, sigma REAL NOT NULL, timing BLOB NOT NULL
            """,
        ["datums"] = $"frame INTEGER PRIMARY KEY, latitude REAL NOT NULL, longitude REAL NOT NULL, {Pose}, sigma REAL NOT NULL",
        ["constraints"] = $"from_keyframe INTEGER NOT NULL, to_keyframe INTEGER NOT NULL, {Pose}, {Covariance}",
        ["anchors"] = $"keyframe INTEGER PRIMARY KEY, frame TEXT NOT NULL, {Pose}",
    };

    public static IEnumerable<string> Tables => Columns.Keys;

    public static string Create(string table) => $"CREATE TABLE {table} ({Columns[table]}, checksum INTEGER NOT NULL) STRICT";
}
