namespace RadLoc.Storage.Maps;

/// <summary>Format 1, as docs/map-format.md describes it. Every later version must still open it.</summary>
internal static class MapSchema
{
    public const int Format = 1;

    /// <summary>"RLOC".</summary>
    public const int ApplicationId = 0x524C4F43;

    /// <summary>A row wastes up to half a page, which at SQLite's usual 4 KB would be an eighth of a keyframe.</summary>
    public const int PageBytes = 2048;

    public static readonly string[] Tables = ["settings", "sessions", "keyframes", "scans", "loops", "poses"];

    // The bulk of a keyframe has a table of its own, so that opening a map or its graph pages through little.
    public const string Definition = """
        CREATE TABLE settings (
            name TEXT NOT NULL, value TEXT NOT NULL,
            checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE sessions (
            id INTEGER PRIMARY KEY, uuid TEXT NOT NULL, software TEXT NOT NULL, settings TEXT NOT NULL,
            checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE keyframes (
            id INTEGER PRIMARY KEY, session INTEGER NOT NULL, number INTEGER NOT NULL,
            stamp_ns INTEGER NOT NULL, scan_stamp_ns INTEGER NOT NULL,
            odom_x REAL NOT NULL, odom_y REAL NOT NULL, odom_yaw REAL NOT NULL,
            step_x REAL NOT NULL, step_y REAL NOT NULL, step_yaw REAL NOT NULL,
            cov_xx REAL NOT NULL, cov_xy REAL NOT NULL, cov_xyaw REAL NOT NULL,
            cov_yy REAL NOT NULL, cov_yyaw REAL NOT NULL, cov_yawyaw REAL NOT NULL,
            mount_x REAL NOT NULL, mount_y REAL NOT NULL, mount_yaw REAL NOT NULL,
            bands BLOB NOT NULL, signature BLOB NOT NULL,
            checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE scans (
            keyframe INTEGER PRIMARY KEY, rings BLOB NOT NULL, peaks BLOB NOT NULL, image BLOB NOT NULL,
            checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE loops (
            match_keyframe INTEGER NOT NULL, query_keyframe INTEGER NOT NULL,
            x REAL NOT NULL, y REAL NOT NULL, yaw REAL NOT NULL,
            cov_xx REAL NOT NULL, cov_xy REAL NOT NULL, cov_xyaw REAL NOT NULL,
            cov_yy REAL NOT NULL, cov_yyaw REAL NOT NULL, cov_yawyaw REAL NOT NULL,
            score REAL NOT NULL,
            checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE poses (
            keyframe INTEGER PRIMARY KEY, frame INTEGER NOT NULL, x REAL NOT NULL, y REAL NOT NULL, yaw REAL NOT NULL,
            checksum INTEGER NOT NULL) STRICT;
        """;
}
