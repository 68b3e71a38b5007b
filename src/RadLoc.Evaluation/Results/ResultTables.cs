using RadLoc.Evaluation.Reports;
using static RadLoc.Evaluation.Results.Figure;

namespace RadLoc.Evaluation.Results;

/// <summary>Lays results out for people: the tables of the terminal and the report, and the report's curves.</summary>
internal static class ResultTables
{
    public static IEnumerable<Table> Of(IReadOnlyList<SequenceResult> sequences)
    {
        static bool IsMain(MethodResult row) => row.Study == Study.Methods;
        static bool IsDetector(MethodResult row) =>
            row.Method is MethodResult.Default or MethodResult.Paper or MethodResult.AuthorsCode;
        static bool OnlyRegisters(MethodResult row) => row.Method == MethodResult.FeaturesGicp;

        Table Lay(string title, Func<MethodResult, bool> shows, params Figure[] figures)
        {
            // One sequence is named once, in the title.
            int skip = sequences.Count == 1 ? 1 : 0;
            string[] headings = ["Sequence", "Method", .. figures.Select(figure => figure.Heading)];
            IEnumerable<string[]> rows = sequences.SelectMany(sequence => sequence.Methods.Where(shows).Select(row =>
                (string[])[sequence.Label, row.Method, .. figures.Select(figure => Table.Cell(row[figure], figure.Format))]));
            return new Table(
                skip == 1 ? $"{title}: {sequences[0].Label}" : title,
                headings[skip..],
                [.. rows.Select(row => row[skip..])],
                2 - skip);
        }

        bool Has(Study study) => sequences.Any(sequence => sequence.Methods.Any(row => row.Study == study));

        yield return Lay("Places within 10 m", row => IsMain(row) && !OnlyRegisters(row),
            Queries, Positives, Recall1, Recall1Far, Recall5, Recall10, RecallRegistered, Auc, MaxF1, RecallAtFullPrecision);
        yield return Lay("Poses of the places found", row => IsDetector(row) || OnlyRegisters(row),
            Pairs, Success, Rte, Rre, InsideEllipsoid);
        yield return Lay("Loops and trajectory", IsDetector,
            AcceptedLoops, FalseLoops, FalseEverPublished, WithdrawnLoops, TrivialLoops, Precision, Revisits, Closed, CycleGap,
            AteBefore, AteAfter, RpePercent, RpeDegrees);
        yield return Lay("Motion before any loop, by the KITTI measure", row => row.Method == MethodResult.Default,
            Sessions, DriftPercent, DriftDegrees);
        yield return Lay("Cost of a keyframe", row => IsMain(row) && row.Method != MethodResult.AppearanceOnly,
            DescriptorBytes, DescribeTime, SearchTime, RegisterTime);
        if (Has(Study.Published))
        {
            yield return Lay("Beside the published figures, whose protocol may differ", row => row.Study <= Study.Published,
                Recall1, Recall1Far, AucFar, MaxF1Far, Success, Rte, Rre);
        }
        if (!Has(Study.Additions)) yield break;

        yield return Lay("Each addition switched off", row => row.Study == Study.Additions || row.Method == MethodResult.Default,
            Recall1, RecallRegistered, Success, Rte, Rre, AcceptedLoops, FalseLoops, Closed, CycleGap, AteAfter);
        yield return Lay("The paper's variants", row => row.Study == Study.Variants || row.Method == MethodResult.Paper,
            Recall1, Recall10, Auc, MaxF1, Pairs, Success, Rte, Rre);
        yield return Lay("The paper's search", row => row.Study == Study.Search,
            Recall1, Recall1Far, Recall10, Auc, MaxF1, KsPositive, KsNegative, SearchTime);
    }

    public static IEnumerable<Chart> Charts(SequenceResult sequence)
    {
        MethodResult[] Of(Study study) => [.. sequence.Methods.Where(row => row.Study == study && row.Curve is not null)];
        static Chart Curves(string name, string title, IEnumerable<MethodResult> rows) =>
            new(title, "recall", "precision", [.. rows.Select(row => new Series(row.Method, row.Curve!.Points))]) { Name = name };

        if (Of(Study.Methods) is not { Length: > 0 } methods) yield break;
        yield return Curves("precision-recall", "Best candidate within 10 m, before registration", methods);
        yield return new Chart("One of the best N candidates within 10 m", "N", "recall",
            [.. methods.Select(row => new Series(row.Method, [.. row.RecallAtN.Select((recall, i) => (i + 1.0, recall))]))])
        { Name = "recall-at-n", Reach = (4, 1) };

        if (Of(Study.Search) is [.., var hierarchical, var flat])
            yield return Curves("flat-search", "The paper's search against a flat one", [hierarchical, flat]);
    }
}
