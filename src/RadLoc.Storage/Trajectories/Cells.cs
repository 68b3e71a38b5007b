using System.Globalization;
using System.Text.RegularExpressions;

namespace RadLoc.Storage.Trajectories;

/// <summary>Splits a line of a table as spreadsheets and scripts write them.</summary>
internal static partial class Cells
{
    /// <summary>A space stands for any run of white space. Commas come last, as they may be decimal.</summary>
    public static char SeparatorOf(string line)
    {
        string bare = Quoted().Replace(line, "q");
        if (bare.Contains(';')) return ';';
        if (bare.Contains('|')) return '|';
        if (bare.Contains(',') && !SpacedDecimalCommas().IsMatch(bare)) return ',';
        return ' ';
    }

    /// <summary>Without quotes, padding, and the empty cells at the end.</summary>
    public static string[] Split(string line, char separator)
    {
        List<string> cells = [];
        bool quoted = false;
        for (int start = 0, at = 0; at <= line.Length; at++)
        {
            if (at < line.Length && line[at] == '"') quoted = !quoted;
            if (at < line.Length && (quoted || !(separator == ' ' ? char.IsWhiteSpace(line[at]) : line[at] == separator)))
                continue;
            if (separator != ' ' || at > start) cells.Add(line.AsSpan(start, at - start).Trim().Trim("\"'").Trim().ToString());
            start = at + 1;
        }
        return [.. cells.Take(cells.FindLastIndex(cell => cell.Length > 0) + 1)];
    }

    /// <summary>Whether a line is data, not a title or a header. Some datasets have a few words among their numbers.</summary>
    public static bool AreData(string[] cells) =>
        cells.Count(cell => double.TryParse(Plain(cell), NumberStyles.Float, CultureInfo.InvariantCulture, out _)) is var numbers
        && numbers >= 2 && numbers * 2 > cells.Length;

    /// <summary>A number with a decimal point and an ASCII minus.</summary>
    public static string Plain(string cell) => cell.Replace(',', '.').Replace('\u2212', '-');

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"^\s*[^\s,]+(,\d[^\s,]*)?(\s+[^\s,]+(,\d[^\s,]*)?){2,}\s*$")]
    private static partial Regex SpacedDecimalCommas();
}
