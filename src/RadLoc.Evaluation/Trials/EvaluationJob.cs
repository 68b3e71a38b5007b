namespace RadLoc.Evaluation.Trials;

/// <summary>One evaluation. The default method, the paper's and Scan Context always take part.</summary>
/// <param name="Query">The sequence whose keyframes are the queries.</param>
/// <param name="Database">What they search. Without one they search their own past.</param>
internal sealed record EvaluationJob(Sequence Query, Sequence? Database)
{
    /// <summary>Whether the paper's ablations and ours take part too.</summary>
    public bool Ablations { get; init; }

    /// <summary>Whether the paper's other handcrafted rivals do.</summary>
    public bool Baselines { get; init; }
}
