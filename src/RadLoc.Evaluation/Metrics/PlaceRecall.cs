namespace RadLoc.Evaluation.Metrics;

/// <summary>What a place search gave for one query, beside the truth.</summary>
/// <param name="NearestMetres">The true distance to the nearest keyframe that it could have given. Infinite from 20 m on.</param>
/// <param name="CandidateMetres">The true distance to each candidate, best first.</param>
/// <param name="BestDistance">What the best candidate was ranked by.</param>
/// <param name="RegisteredMetres">The true distance to the registered candidate with the highest score.</param>
internal sealed record PlaceAnswer(
    double NearestMetres, double[] CandidateMetres, double BestDistance, double? RegisteredMetres = null);

/// <summary>Place recognition over the queries of a sequence. A recall is null if no query has a place to find.</summary>
internal sealed class PlaceRecall(IReadOnlyList<PlaceAnswer> answers)
{
    public const double Near = 10, Far = 20;

    public int Queries => answers.Count;

    public int LongestShortlist => answers.Select(answer => answer.CandidateMetres.Length).DefaultIfEmpty().Max();

    /// <summary>The queries with a place to find within the radius: the denominator of every recall at that radius.</summary>
    public int Positives(double radius) => answers.Count(answer => answer.NearestMetres < radius);

    /// <summary>The share of the positives that have such a place among their best <paramref name="n"/> candidates.</summary>
    public double? At(int n, double radius) =>
        Recall(radius, answer => answer.CandidateMetres.Take(n).Any(metres => metres < radius));

    public double? AfterRegistration(double radius) => Recall(radius, answer => answer.RegisteredMetres < radius);

    public PrecisionRecall? Curve(double radius) => Positives(radius) is > 0 and int positives
        ? PrecisionRecall.Of(
            answers.Where(answer => answer.CandidateMetres.Length > 0)
                .Select(answer => (answer.BestDistance, answer.NearestMetres < radius && answer.CandidateMetres[0] < radius)),
            positives)
        : null;

    private double? Recall(double radius, Func<PlaceAnswer, bool> isFound) =>
        Share.Of(answers.Count(answer => answer.NearestMetres < radius && isFound(answer)), Positives(radius));
}
