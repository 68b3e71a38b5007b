using System.Text.RegularExpressions;
using Serilog;

namespace RadLoc.Storage.Trajectories;

/// <summary>Reads a table of GNSS fixes whose header names a time, a latitude, a longitude and perhaps a sigma.</summary>
internal static partial class GnssFile
{
    private const string Expected = "Give CSV with a header such as time,latitude,longitude,sigma.";
    private const int MostTitles = 200;

    /// <summary>In the order of their stamps. Rows without a fix are counted in a warning.</summary>
    public static List<GnssFix> Read(string path)
    {
        var (start, separator, columns) = FindHeader(path);
        List<(decimal Stamp, GnssFix Fix)> rows = [];
        (int Count, long Line) leftOut = default;
        foreach (var (index, line) in TextFile.Lines(path).Index().Skip(start + 1))
        {
            string[] cells = Cells.CommentIn(line) is null ? Cells.Split(line, separator) : [];
            if (Cells.Width(cells) == 0 || ColumnsOf(cells) is not null) continue;
            if (rows.Count == PoseTable.MaxRows) throw new BadInputException($"{path} has over {PoseTable.MaxRows} fixes.");
            if (RowOf(cells, columns, $"{path}, line {index + 1}") is { } row) rows.Add(row);
            else leftOut = (leftOut.Count + 1, leftOut.Count == 0 ? index + 1 : leftOut.Line);
        }
        if (rows.Count == 0) throw new BadInputException($"{path} holds no fix. {Expected}");
        if (leftOut.Count > 0)
        {
            Log.Warning(
                "{Path}: left out {Count} row(s) that hold no fix. The first is line {Line}", path, leftOut.Count, leftOut.Line);
        }

        long unit = Stamps.UnitOf(rows.Select(row => row.Stamp), path);
        return [.. rows.OrderBy(row => row.Stamp).Select(row => row.Fix with
        {
            StampNs = Stamps.ToNanoseconds(row.Stamp, unit)
                ?? throw new BadInputException($"{path} has the time {row.Stamp}, which is out of range."),
        })];
    }

    private static (int Index, char Separator, Columns Columns) FindHeader(string path)
    {
        foreach (var (index, line) in TextFile.Lines(path).Take(MostTitles).Index())
        {
            foreach (char separator in Cells.Separators)
            {
                if (ColumnsOf(Cells.Split(Cells.CommentIn(line) ?? line, separator)) is { } columns)
                    return (index, separator, columns);
            }
        }
        throw new BadInputException($"{path} has no header that names a time, a latitude and a longitude. {Expected}");
    }

    private static Columns? ColumnsOf(string[] cells)
    {
        int Find(Regex name) => Array.FindIndex(cells, cell => name.IsMatch(NotALetter().Replace(cell, "")));
        var columns = new Columns(Find(Time()), Find(Latitude()), Find(Longitude()), Find(Sigma()));
        return columns is { Time: >= 0, Latitude: >= 0, Longitude: >= 0 } ? columns : null;
    }

    private static (decimal, GnssFix)? RowOf(string[] cells, Columns columns, string where)
    {
        string CellAt(int column) => cells.ElementAtOrDefault(column) ?? "";
        double NumberAt(int column) => Cells.IsBlank(CellAt(column)) ? double.NaN
            : Cells.TryRead(CellAt(column), out double number) ? number
            : throw new BadInputException($"{where}: '{CellAt(column)[..Math.Min(40, CellAt(column).Length)]}' is no number.");

        decimal? stamp = Cells.TryRead(CellAt(columns.Time), out decimal plain) ? plain : Cells.DateOf(CellAt(columns.Time));
        if (stamp is null) return null;
        double sigma = NumberAt(columns.Sigma);
        var fix = new GnssFix(
            0, NumberAt(columns.Latitude), NumberAt(columns.Longitude), sigma is 0 or double.NaN ? GnssFix.UsualSigma : sigma);
        if (Math.Abs(fix.Latitude) > 90 || Math.Abs(fix.Longitude) > 360)
            throw new BadInputException($"{where}: {fix.Latitude}, {fix.Longitude} is no place. Give decimal degrees.");
        return fix.IsValid ? (stamp.Value, fix) : null;
    }

    [GeneratedRegex("[^A-Za-z]")]
    private static partial Regex NotALetter();

    [GeneratedRegex(
        "^(t|ts|(unix|utc|ros|gps|date)?time(stamp)?|(field)?(header)?stamp|utc)(s|secs?|seconds|ms|us|ns)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Time();

    [GeneratedRegex("^(field)?lat(itude)?(deg(rees)?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Latitude();

    [GeneratedRegex("^(field)?(lng|lon(g(itude)?)?)(deg(rees)?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Longitude();

    [GeneratedRegex("^((h|horizontal)?(sigma|std(dev)?|acc(uracy)?)(h|xy)?|eph)(m|met(re|er)s)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Sigma();

    private readonly record struct Columns(int Time, int Latitude, int Longitude, int Sigma);
}
