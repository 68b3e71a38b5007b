using Microsoft.Data.Sqlite;

namespace RadLoc.Storage.Maps;

/// <summary>Copies what is whole in a damaged map, of any format, into a new one. The damaged map is only read.</summary>
internal sealed class MapRepair
{
    /// <summary>A step that is worked out has this many times the variance of the measured ones that it spans.</summary>
    private const double GuessedStep = 25;

    private readonly string _path;
    private readonly string? _log;
    private readonly Dictionary<string, SortedDictionary<long, WholeRow>> _rows =
        MapTable.All.Keys.ToDictionary(table => table, _ => new SortedDictionary<long, WholeRow>());
    private readonly List<string> _losses = [];
    private readonly HashSet<long> _kept = [];
    private readonly int _unreadable;

    private MapRepair(string path, string? log)
    {
        (_path, _log) = (path, log);
        using SqlitePages pages = new(path, log);
        foreach (var (rowId, values) in pages.Rows())
        {
            // Scans are nearly all of a map, so they are read again when they are copied.
            if (WholeRow.Recognise(rowId, values) is not { } row) _unreadable++;
            else _rows[row.Table.Name].TryAdd(rowId, row.Table.Name == "scans" ? row with { Values = [rowId] } : row);
        }
    }

    private int WholeKeyframes => _rows["keyframes"].Keys.Count(_rows["scans"].ContainsKey);

    /// <returns>What was lost, in words. Empty if nothing is known to be.</returns>
    /// <exception cref="BadInputException">No keyframe is whole, or the map is of a newer format.</exception>
    public static List<string> Copy(string path, string target)
    {
        if (File.Exists(path)) RefuseNewerFormat(path);
        StaleLog.SetAside(path);
        MapRepair repair = FileErrors.Reading(path, () =>
        {
            MapRepair alone = new(path, log: null);
            if (!File.Exists(StaleLog.PathOf(path))) return alone;
            MapRepair logged = new(path, StaleLog.PathOf(path));
            return logged.WholeKeyframes >= alone.WholeKeyframes ? logged : alone;
        });
        if (repair.WholeKeyframes == 0)
            throw new BadInputException($"{path} holds no whole keyframe of a map, so there is nothing to save.");

        File.WriteAllBytes(target, []);
        using MapDatabase database = new(target, SqliteOpenMode.ReadWrite);
        database.Run($"PRAGMA page_size = {MapSchema.PageBytes}; PRAGMA journal_mode = MEMORY");
        MapOpening.Create(database, repair.Options());
        database.Commit(durable: true, () => repair.Write(database));
        if (!HasSoundPages(path))
            repair._losses.Add("any rows on pages that are overwritten or cut off, such as loops and the newest keyframes");
        return repair._losses;
    }

    /// <summary>The rows of a page that is gone leave no trace, so they cannot be counted.</summary>
    private static bool HasSoundPages(string path)
    {
        try
        {
            using MapDatabase database = new(path, SqliteOpenMode.ReadOnly);
            return database.Run("PRAGMA quick_check(1)") is "ok";
        }
        catch (BadInputException)
        {
            return false;
        }
    }

    /// <summary>Its rows would pass for damaged ones. A number far above ours is itself the damage.</summary>
    private static void RefuseNewerFormat(string path)
    {
        byte[] header = new byte[64];
        FileErrors.Reading(path, () =>
        {
            using FileStream file = File.OpenRead(path);
            return file.Read(header);
        });
        if (header is [.., 0, 0, 0, > MapSchema.Format and < 8 and var format] && new MapRepair(path, null)._unreadable > 0)
            throw new BadInputException($"{path} is a map of format {format}, newer than this version's. Upgrade RadLoc.");
    }

    /// <summary>Each session records the shaping settings too, which makes up for any that are lost.</summary>
    private DetectorOptions Options()
    {
        Dictionary<string, string> shaping = MapSettings.Shaping(new DetectorOptions()), found = [];
        foreach (WholeRow row in _rows["settings"].Values) found[(string)row["name"]] = (string)row["value"];
        foreach (var (name, value) in _rows["sessions"].Values.SelectMany(row => MapSettings.Recorded((string)row["settings"])))
            if (shaping.ContainsKey(name)) found.TryAdd(name, value);
        if (shaping.Keys.Except(found.Keys).ToArray() is [_, ..] missing)
            _losses.Add($"the settings {string.Join(", ", missing)}, for which the defaults stand in");
        return MapSettings.Adopt(new DetectorOptions(), found, _path);
    }

    private void Write(MapDatabase database)
    {
        // Any row that names a keyframe shows that it was there. So does a gap, unless the map was pruned.
        SortedSet<long> lost = [.. _rows.Values.SelectMany(table => table.Values).SelectMany(row => row.Keyframes)];
        long[] keys = [.. _rows["keyframes"].Keys];
        if (_rows["anchors"].Count == 0 && keys[^1] < 4L * keys.Length + 1000)
            lost.UnionWith(Enumerable.Range(0, (int)keys[^1]).Select(key => (long)key));
        lost.ExceptWith(keys);

        HashSet<string> uuids = new(StringComparer.OrdinalIgnoreCase);
        List<WholeRow> keyframes = [];
        foreach (var session in _rows["keyframes"].Values.GroupBy(row => row.Number("session")))
        {
            List<WholeRow> chain = Chain(session, lost);
            if (chain is []) continue;
            keyframes.AddRange(chain);
            if (_rows["sessions"].GetValueOrDefault(session.Key) is { } record && uuids.Add((string)record["uuid"]))
            {
                database.Insert("sessions", record.Values);
                continue;
            }
            database.Insert(
                "sessions", [session.Key, $"{Guid.NewGuid()}", "unknown", "{}", .. OldFormats.AddedSince(1, "sessions")]);
            _losses.Add($"the record of session {session.Key}, whose keyframes are kept under a new UUID");
        }
        foreach (WholeRow row in keyframes.OrderBy(row => row.RowId)) database.Insert("keyframes", row.Values);
        CopyScans(database);

        lost.UnionWith(keys.Except(_kept));
        if (lost.Count > 0)
            _losses.Add($"{lost.Count} keyframe(s): {string.Join(", ", lost.Take(10))}{(lost.Count > 10 ? " and more" : "")}");

        HashSet<long> sessions = [.. keyframes.Select(row => row.Number("session"))];
        foreach (string table in MapTable.All.Keys.Except(["settings", "sessions", "keyframes", "scans", "poses"]))
        {
            var usable = _rows[table].Values.ToLookup(row => row.Keyframes.All(_kept.Contains)
                && row.Keyframes.Distinct().Count() == row.Keyframes.Count()
                && (table != "datums" || sessions.Contains(row.RowId)));
            foreach (WholeRow row in usable[true]) database.Insert(table, row.Values);
            if (usable[false].Any() && table is not ("sweeps" or "sketches" or "anchors"))
                _losses.Add($"{usable[false].Count()} row(s) of '{table}' at those");
        }
        if (_unreadable > 0) _losses.Add($"{_unreadable} damaged row(s) in all, among which may be loops");
    }

    /// <summary>A session's whole keyframes, each with its step from the last one that is kept.</summary>
    private List<WholeRow> Chain(IEnumerable<WholeRow> session, SortedSet<long> lost)
    {
        List<WholeRow> chain = [];
        UncertainPose step = default;
        WholeRow? before = null;
        foreach (WholeRow row in session)
        {
            if (before is not null && row.Number("number") <= before.Number("number")) continue;
            step = before is null ? default : step * StepTo(row, before, lost);
            before = row;
            if (!_rows["scans"].ContainsKey(row.RowId)) continue;

            var (pose, c) = chain is [] ? default : step;
            object[] values = [pose.X, pose.Y, pose.Yaw, c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw];
            values.CopyTo(row.From("step_x"));
            chain.Add(row);
            _kept.Add(row.RowId);
            step = default;
        }
        return chain;
    }

    private UncertainPose StepTo(WholeRow row, WholeRow before, SortedSet<long> lost)
    {
        double[] c = [.. row.From("cov_xx")[..6].ToArray().Cast<double>()];
        Covariance3 covariance = new(c[0], c[1], c[2], c[3], c[4], c[5]);
        long steps = row.Number("number") - before.Number("number");
        if (covariance != default && (steps == 1 || lost.GetViewBetween(before.RowId, row.RowId).Count == 0))
            return new UncertainPose(row.Pose("step_x"), covariance);

        // The optimised poses are the better guide, since the odometry's may jump at a fault.
        var (from, to) = (_rows["poses"].GetValueOrDefault(before.RowId), _rows["poses"].GetValueOrDefault(row.RowId));
        Pose2 step = from is not null && to is not null
            ? from.Pose("x").To(to.Pose("x"))
            : before.Pose("odom_x").To(row.Pose("odom_x"));
        return new UncertainPose(step, covariance.Plus(Covariance3.FromSigmas(0.05, 0.002)).Times(GuessedStep * steps));
    }

    private void CopyScans(MapDatabase database)
    {
        HashSet<long> wanted = [.. _kept];
        using SqlitePages pages = new(_path, _log);
        foreach (var (rowId, values) in pages.Rows())
        {
            if (WholeRow.Recognise(rowId, values) is { Table.Name: "scans" } row && wanted.Remove(rowId))
                database.Insert("scans", row.Values);
        }
    }
}
