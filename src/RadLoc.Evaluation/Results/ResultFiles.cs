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
        return Table(
            string.Join(',', rows[0].Select(cell => cell.Key)), rows.Select(row => row.Select(cell => cell.Value).ToArray()));
    }

    public static string CurvesCsv(IEnumerable<SequenceResult> sequences) => Table(
        "sequence,simulated,method,curve,x,y",
        from sequence in sequences
        from row in sequence.Methods
        from point in (row.Curve?.Points ?? []).Select(at => (Curve: "precision_at_recall", X: at.Recall, Y: at.Precision))
            .Concat(row.RecallAtN.Select((recall, i) => (Curve: "recall_at_n", X: i + 1.0, Y: recall)))
        select (object?[])[sequence.Name, sequence.IsSimulated, row.Method, point.Curve, point.X, point.Y]);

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

    private static string Table(string columns, IEnumerable<object?[]> rows)
    {
        using var text = new StringWriter();
        Storage.Results.Csv.Write(text, columns, rows);
        return text.ToString();
    }
}
