namespace RadLoc.Verification;

/// <summary>The chances that a registration is free of each way of being wrong.</summary>
/// <param name="Aligned">That the submaps fit at all, and in every direction.</param>
/// <param name="Unique">That they do not fit as well at another pose, as in a yard.</param>
/// <param name="SameFarAway">That they are not twins, which differ only in what stands behind them.</param>
internal readonly record struct Belief(double Aligned, double Unique, double SameFarAway)
{
    public double Probability => Aligned * Unique * SameFarAway;

    public double LogOdds => LogOddsOf(Probability);

    /// <summary>Where the pose is known so closely that no shifted one comes into it.</summary>
    public double LogOddsGivenPose => LogOddsOf(Aligned * SameFarAway);

    /// <summary>Whether the two are plainly different places. A place that is only ambiguous is not.</summary>
    public bool Disagrees => Aligned * SameFarAway < 0.1;

    private static double LogOddsOf(double probability) => Math.Clamp(Math.Log(probability / (1 - probability)), -20, 20);
}

/// <summary>
/// From <see cref="Evidence"/> to a probability: three logistic regressions, fitted together, whose chances multiply. So no
/// strength of one kind of evidence makes up for the lack of another, which keeps it safe on scans unlike those it was fitted on.
/// </summary>
/// <param name="Weights">
/// For each of the three, one for each of its features. A fourth row weighs a hypothesis's <see cref="Support"/>.
/// </param>
internal sealed partial record LoopModel(double[][] Weights)
{
    public const double MostByViews = 10;

    /// <summary>With this many far returns, they count half.</summary>
    private const double FarReturnsForHalf = 50;

    public static double[][] Features(Evidence evidence)
    {
        double score = Math.Log(Math.Max(evidence.Score, 1) / 20), fewViews = 1.0 / evidence.Views;
        double seen = 1 - 1 / (1 + Math.Pow(evidence.FarReturns / FarReturnsForHalf, 2));
        return
        [
            [1, score, evidence.Weakest, fewViews],
            [1, evidence.Near, Math.Log(evidence.RunnerUp + 0.02), fewViews],
            [1, seen * evidence.Far, 1 - seen, fewViews],
        ];
    }

    public static double[] Features(Support support) => [1, support.BestViews];

    public static double Chance(double[] weights, double[] features) => 1 / (1 + Math.Exp(-Sum(weights, features)));

    /// <summary>
    /// The log-odds that its views give a hypothesis. No view rules out an exact copy of a street, so past the limit only length
    /// adds: a copy seldom goes on for long.
    /// </summary>
    public double LogOddsOf(Support support) => Math.Min(Sum(Weights[3], Features(support)), MostByViews) + support.ClearLengths;

    public Belief Judge(Evidence evidence)
    {
        double[][] features = Features(evidence);
        return new Belief(Chance(Weights[0], features[0]), Chance(Weights[1], features[1]), Chance(Weights[2], features[2]));
    }

    private static double Sum(double[] weights, double[] features)
    {
        double sum = 0;
        for (int i = 0; i < weights.Length; i++) sum += weights[i] * features[i];
        return sum;
    }
}
