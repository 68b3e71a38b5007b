using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace RadLoc.Storage.Trajectories;

/// <summary>Splits a table into cells, and reads them as spreadsheets and scripts write them.</summary>
internal static partial class Cells
{
    /// <summary>A space stands for any run of white space.</summary>
    public const string Separators = ";|\t, ";

    private static readonly HashSet<string> NoValue =
        new(["", "nan", "-nan", "inf", "-inf", "na", "n/a", "#n/a", "null", "none"], StringComparer.OrdinalIgnoreCase);

    public static string[] Split(string line, char separator) => separator != ' ' && !line.Contains('"')
        ? Array.ConvertAll(line.Split(separator), Bare)
        : Rows([line], separator).FirstOrDefault().Cells ?? [];

    /// <summary>The cells of a header, without empty ones at its end. A unit in brackets stays with its name.</summary>
    public static string[] Titles(string line, char separator)
    {
        string[] titles = Split(separator == ' ' ? line.Replace(" [", "[").Replace(" (", "(") : line, separator);
        return titles[..Width(titles)];
    }

    /// <summary>As much of a cell as a message needs.</summary>
    public static string Excerpt(string cell) => cell[..Math.Min(cell.Length, 40)];

    /// <summary>Each row with the index of its first line. A cell in quotes may hold separators and line breaks.</summary>
    public static IEnumerable<(long Index, string[] Cells)> Rows(IEnumerable<string> lines, char separator)
    {
        long index = 0;
        if (separator == ' ')
        {
            foreach (string line in lines) yield return (index++, Words(line));
            yield break;
        }

        using CsvParser parser = new(new LineReader(lines), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = $"{separator}",
            TrimOptions = TrimOptions.Trim,
            IgnoreBlankLines = false,
            BadDataFound = null,
            MaxFieldSize = TextFile.MaxLineLength,
        });
        while (Next(parser))
        {
            yield return (index, Array.ConvertAll(parser.Record!, Bare));
            index += parser.RawRecord.AsSpan().Count('\n');
        }
    }

    /// <summary>How many there are without the empty ones at the end.</summary>
    public static int Width(string[] cells) => Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

    /// <summary>Whether a line is data by itself, with no header to say so. Some datasets have a few words in each.</summary>
    public static bool AreData(string[] cells) => cells.Count(IsNumber) is var numbers
        && (numbers >= 2 && numbers * 2 > Width(cells) || numbers >= 4 && IsNumber(cells[0]));

    public static bool IsNumber(string cell) => TryRead(cell, out double _) || DateOf(cell) is not null;

    /// <summary>Whether it is one of the ways to write that there is no value.</summary>
    public static bool IsBlank(string cell) => NoValue.Contains(cell);

    /// <summary>Takes a decimal comma and a typographic minus too.</summary>
    public static bool TryRead<T>(string cell, out T number) where T : struct, System.Numerics.INumber<T> => T.TryParse(
        cell.Replace(',', '.').Replace('\u2212', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out number);

    /// <summary>Unix seconds of a date as in 2019-02-12T15:49:07.551Z. One without a zone is in UTC.</summary>
    public static decimal? DateOf(string cell) => cell.Length is >= 19 and < 50 && Date().Match(cell) is { Success: true } date
        && DateTimeOffset.TryParse(
            date.Groups[1].Value + date.Groups[3].Value, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal,
            out DateTimeOffset whole)
        && TryRead("0" + date.Groups[2].Value, out decimal fraction)
            ? whole.ToUnixTimeSeconds() + fraction
            : null;

    /// <summary>The text of a line that is a comment, or null.</summary>
    public static string? CommentIn(string line) =>
        line.AsSpan().TrimStart() is ['#' or '%' or '/' or '"', ..] && Comment().Match(line) is { Success: true } marks
            ? line[marks.Length..].Trim().TrimEnd(marks.Value.Contains('"') ? '"' : ' ')
            : null;

    private static bool Next(CsvParser parser)
    {
        try
        {
            return parser.Read();
        }
        catch (CsvHelperException error)
        {
            throw new InvalidDataException("a quote is opened and not closed", error);
        }
    }

    /// <summary>Without quotes, padding, and a comment after a number.</summary>
    private static string Bare(string cell) =>
        (cell.IndexOf(" #", StringComparison.Ordinal) is > 0 and int mark && !cell.Contains('\n') ? cell[..mark] : cell)
        .Trim().Trim('"', '\'').Trim();

    private static string[] Words(string line) =>
    [
        .. Word().Matches(line).Select(word => word.Value)
            .TakeWhile((word, index) => index == 0 || word[0] != '#' || IsBlank(word)).Select(Bare),
    ];

    [GeneratedRegex("""(?>"[^"]*")(?!\S)|\S+""")]
    private static partial Regex Word();

    // A spreadsheet's #N/A or #DIV/0! starts a row, not a comment.
    [GeneratedRegex("""^\s*"?(?!#(N/A|[A-Z/0]+[!?])"?[,;\t])(#+|%+|//+)""")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^([0-9]{4}[-/][0-9]{2}[-/][0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-9]{2})([.,][0-9]+)?(Z|[+-][0-9:]{2,5})?$")]
    private static partial Regex Date();

    /// <summary>Gives the parser one line at a time.</summary>
    private sealed class LineReader(IEnumerable<string> lines) : TextReader
    {
        private readonly IEnumerator<string> _lines = lines.GetEnumerator();
        private ReadOnlyMemory<char> _rest;

        public override int Read(char[] buffer, int index, int count)
        {
            if (_rest.IsEmpty && _lines.MoveNext()) _rest = (_lines.Current + "\n").AsMemory();
            count = Math.Min(count, _rest.Length);
            _rest[..count].CopyTo(buffer.AsMemory(index));
            _rest = _rest[count..];
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing) _lines.Dispose();
            base.Dispose(disposing);
        }
    }
}
