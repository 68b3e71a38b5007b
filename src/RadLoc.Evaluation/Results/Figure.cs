namespace RadLoc.Evaluation.Results;

/// <summary>A column of the results.</summary>
/// <param name="Key">Its name in the JSON and CSV files, which must never change.</param>
/// <param name="Heading">Its name in tables.</param>
/// <param name="Format">How tables round it.</param>
internal sealed record Figure(string Key, string Heading, string Format = "0.000")
{
    public static readonly Figure
        Queries = new("queries", "Queries", "0"),
        Positives = new("positives_10m", "Positives", "0"),
        PositivesFar = new("positives_20m", "Positives 20 m", "0"),
        Recall1 = new("recall_1_10m", "R@1"),
        Recall1Far = new("recall_1_20m", "R@1 20 m"),
        Recall5 = new("recall_5_10m", "R@5"),
        Recall10 = new("recall_10_10m", "R@10"),
        RecallRegistered = new("recall_1_registered_10m", "R@1 registered"),
        Auc = new("auc_10m", "AUC"),
        AucFar = new("auc_20m", "AUC 20 m"),
        MaxF1 = new("max_f1_10m", "Max F1"),
        MaxF1Far = new("max_f1_20m", "Max F1 20 m"),
        RecallAtFullPrecision = new("recall_at_full_precision_10m", "R@100P"),
        KsPositive = new("ks_positive", "KS positive"),
        KsNegative = new("ks_negative", "KS negative"),
        Pairs = new("pairs", "Pairs", "0"),
        Success = new("success", "Success"),
        Rte = new("rte_m", "RTE m"),
        Rre = new("rre_deg", "RRE deg"),
        AcceptedLoops = new("loops", "Loops", "0"),
        FalseLoops = new("false", "False", "0"),
        WithdrawnLoops = new("withdrawn", "Withdrawn", "0"),
        FalseEverPublished = new("false_ever_published", "False ever", "0"),
        TrivialLoops = new("trivial", "Trivial", "0"),
        UncheckedLoops = new("unchecked", "Unchecked", "0"),
        Precision = new("precision", "Precision"),
        Revisits = new("revisits", "Revisits", "0"),
        Closed = new("closed", "Closed"),
        InsideEllipsoid = new("inside_95_ellipsoid", "In 95 %"),
        CycleGap = new("median_cycle_gap_m", "Cycle gap m"),
        AteBefore = new("ate_before_m", "ATE before m", "0.00"),
        AteAfter = new("ate_after_m", "ATE after m", "0.00"),
        RpePercent = new("rpe_percent", "RPE %", "0.00"),
        RpeDegrees = new("rpe_deg_per_100m", "RPE deg/100 m", "0.00"),
        DriftPercent = new("drift_percent", "Drift %", "0.00"),
        DriftDegrees = new("drift_deg_per_100m", "Drift deg/100 m", "0.00"),
        Sessions = new("sessions", "Sessions", "0"),
        DescriptorBytes = new("descriptor_bytes", "Descriptor bytes", "0"),
        DescribeTime = new("describe_ms", "Describe ms"),
        SearchTime = new("search_ms", "Search ms"),
        RegisterTime = new("register_ms", "Register ms");

    /// <summary>In the order of the files' columns.</summary>
    public static IReadOnlyList<Figure> All { get; } =
    [
        Queries, Positives, PositivesFar, Recall1, Recall1Far, Recall5, Recall10, RecallRegistered, Auc, AucFar, MaxF1, MaxF1Far,
        RecallAtFullPrecision, KsPositive, KsNegative, Pairs, Success,
        Rte, Rre, AcceptedLoops, FalseLoops, TrivialLoops, UncheckedLoops,
        Precision, Revisits, Closed, InsideEllipsoid, CycleGap, AteBefore, AteAfter,
        DescriptorBytes, DescribeTime, SearchTime, RegisterTime, WithdrawnLoops, FalseEverPublished, RpePercent, RpeDegrees,
        DriftPercent, DriftDegrees, Sessions,
    ];
}
