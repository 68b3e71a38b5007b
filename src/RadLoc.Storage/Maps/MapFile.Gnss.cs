using RadLoc.Gnss;

namespace RadLoc.Storage.Maps;

// The fixes, and the datums that follow from them.
internal sealed partial class MapFile
{
    public IEnumerable<KeyframeFix> ReadFixes() => _database.Stream(
        $"""
        SELECT session, number, stamp_ns, x, y, latitude, longitude, sigma FROM fixes CROSS JOIN keyframes ON id = keyframe
        WHERE id < {_rows.NextKey} ORDER BY fixes.rowid
        """,
        row => new KeyframeFix(
            IdIn(row, 0), new Pose2(row.GetDouble(3), row.GetDouble(4), 0), new Geodetic(row.GetDouble(5), row.GetDouble(6)),
            row.GetDouble(7)));

    public void Add(KeyframeFix fix) => Change(durable: false, () =>
    {
        Insert(fix);
        MarkPosesStale();
    });

    /// <summary>They go with <see cref="ReadPoses"/>: one for each <see cref="MapPose.Frame"/> that fixes place.</summary>
    public Dictionary<int, Datum> ReadDatums()
    {
        if (!ReadFixes().Any()) return [];
        if (SavedPoses() is not null)
        {
            return _database.Stream(
                "SELECT frame, latitude, longitude, x, y, yaw FROM datums",
                row => (_rows.NumberAt(row.GetInt64(0)), new Datum(new(row.GetDouble(1), row.GetDouble(2)), row.Pose(3))))
                .ToDictionary();
        }
        var solved = Solve();
        return solved.Solution.Datums.ToDictionary(at => _rows.NumberOf(solved.Keyframes[at.Key].Id.Session), at => at.Value);
    }

    private void Insert(KeyframeFix fix) => _database.Insert(
        "fixes", _rows.KeyOf(fix.Keyframe), fix.Antenna.X, fix.Antenna.Y,
        fix.Position.Latitude, fix.Position.Longitude, fix.Sigma);
}
