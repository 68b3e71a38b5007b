using System.Buffers;
using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace RadLoc.Storage.Results;

/// <summary>Writes every table of the product.</summary>
internal static class Csv
{
    // Spreadsheets of some languages split at semicolons and tabs.
    private static readonly SearchValues<char> Marks = SearchValues.Create(",;\"\r\n\t");

    private static readonly CsvConfiguration Dialect = new(CultureInfo.InvariantCulture)
    {
        NewLine = "\n",
        ShouldQuote = cell => cell.Field.AsSpan().ContainsAny(Marks),
    };

    /// <param name="writer">It is left open.</param>
    /// <param name="columns">Their names, between commas.</param>
    /// <param name="rows">A cell is text, a value, null, or a value with its format, as in <c>(metres, "F3")</c>.</param>
    public static void Write(TextWriter writer, string columns, IEnumerable<object?[]> rows)
    {
        using var csv = new CsvWriter(writer, Dialect, leaveOpen: true);
        foreach (object?[] row in rows.Prepend([.. columns.Split(',')]))
        {
            foreach (object? cell in row) csv.WriteField(TextOf(cell));
            csv.NextRecord();
        }
    }

    private static string TextOf(object? cell) => cell switch
    {
        // A spreadsheet would run text that starts like a formula. CsvHelper's own escape would take negative numbers too.
        string text => text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text,
        bool flag => flag ? "true" : "false",
        (IFormattable value, string format) => value.ToString(format, CultureInfo.InvariantCulture),
        double number => number.ToString("0.######", CultureInfo.InvariantCulture),
        IFormattable value => value.ToString(null, CultureInfo.InvariantCulture),
        _ => "",
    };
}
