using System.Globalization;
using System.Text.Json;

namespace RadLoc.Evaluation.Results;

/// <summary>Lays results out for programs.</summary>
internal static class ResultFiles
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    /// <summary>One object for each sequence and method, with the same names as the columns of <see cref="Csv"/>.</summary>
    public static string Json(IEnumerable<SequenceResult> sequences) =>
        JsonSerializer.Serialize(Rows(sequences).Select(row => new OrderedDictionary<string, object?>(row)), Indented) + "\n";

    public static string Csv(IEnumerable<SequenceResult> sequences)
    {
        KeyValuePair<string, object?>[][] rows = [.. Rows(sequences)];
        return Line(rows[0].Select(cell => cell.Key)) + string.Concat(rows.Select(row => Line(row.Select(cell => cell.Value))));
    }

    public static string CurvesCsv(IEnumerable<SequenceResult> sequences)
    {
        IEnumerable<string> Lines(SequenceResult sequence, MethodResult row)
        {
            string Point(string curve, double x, double y) =>
                Line([sequence.Name, sequence.IsSimulated, row.Method, curve, x, y]);
            return (row.Curve?.Points ?? []).Select(point => Point("precision_at_recall", point.Recall, point.Precision))
                .Concat(row.RecallAtN.Select((recall, i) => Point("recall_at_n", i + 1, recall)));
        }

        return Line(["sequence", "simulated", "method", "curve", "x", "y"])
            + string.Concat(sequences.SelectMany(sequence => sequence.Methods.SelectMany(row => Lines(sequence, row))));
    }

    private static IEnumerable<KeyValuePair<string, object?>[]> Rows(IEnumerable<SequenceResult> sequences) =>
        sequences.SelectMany(sequence => sequence.Methods.Select(row => (KeyValuePair<string, object?>[])
        [
            new("sequence", sequence.Name),
            new("database", sequence.Database),
            new("simulated", sequence.IsSimulated),
            new("exclusion_m", sequence.Database is null && row.Study != Study.Published ? sequence.ExclusionMetres : null),
            new("study", row.Study.ToString().ToLowerInvariant()),
            new("method", row.Method),
            .. Figure.All.Select(figure => new KeyValuePair<string, object?>(figure.Key, Rounded(row[figure]))),
        ]));

    private static double? Rounded(double? value) =>
        value is { } number && double.IsFinite(number) ? Math.Round(number, 6) : null;

    private static string Line(IEnumerable<object?> cells) => string.Join(',', cells.Select(Cell)) + "\n";

    private static string Cell(object? value) => value switch
    {
        bool flag => flag ? "true" : "false",
        double number => number.ToString("0.######", CultureInfo.InvariantCulture),
        // A spreadsheet would run a cell that starts like a formula.
        string text when text.TrimStart() is ['=' or '+' or '-' or '@', ..] => Cell($"'{text}"),
        string text => text.Any(",;\"\r\n\t".Contains) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text,
        _ => "",
    };
}
