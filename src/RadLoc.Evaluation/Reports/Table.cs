using System.Globalization;

namespace RadLoc.Evaluation.Reports;

/// <summary>A table of text, for the terminal and the page.</summary>
/// <param name="Title">What it shows.</param>
/// <param name="Headings">One for each column.</param>
/// <param name="Rows">The cells.</param>
/// <param name="TextColumns">How many columns come before the numbers.</param>
internal sealed record Table(string Title, IReadOnlyList<string> Headings, IReadOnlyList<string[]> Rows, int TextColumns = 1)
{
    public const string NoValue = "-";

    public static string Cell(double? value, string format) => value?.ToString(format, CultureInfo.InvariantCulture) ?? NoValue;

    /// <summary>Aligned for the terminal, and valid Markdown.</summary>
    public string ToText()
    {
        string[][] rows = [.. Rows.Prepend([.. Headings]).Select(row => row.Select(Printable).ToArray())];
        int[] widths = [.. Headings.Select((_, column) => Math.Max(3, rows.Max(row => row[column].Length)))];
        string Line(IEnumerable<string> cells) =>
            $"| {string.Join(" | ", cells.Select((cell, i) => i < TextColumns ? cell.PadRight(widths[i]) : cell.PadLeft(widths[i])))} |\n";

        string rule = Line(widths.Select((width, column) => new string('-', width - 1) + (column < TextColumns ? '-' : ':')));
        return $"{Title}\n\n{Line(rows[0])}{rule}{string.Concat(rows.Skip(1).Select(Line))}";
    }

    public Html ToHtml()
    {
        Html Row(IEnumerable<string> cells, string tag) =>
            $"<tr>{cells.Select((cell, i) => Html.Of($"<{tag} class=\"{(i < TextColumns ? "text" : "number")}\">{cell}</{tag}>"))}</tr>";

        return $"""
            <div class="scroll"><table><caption>{Title}</caption>
            {Row(Headings, "th")}{Rows.Select(row => Row(row, "td"))}</table></div>
            """;
    }

    // A folder's name may hold anything, and must neither end its cell nor steer the terminal.
    private static string Printable(string cell) =>
        string.Concat(cell.Select(c => char.IsControl(c) ? "?" : c == '|' ? "\\|" : c.ToString()));
}
