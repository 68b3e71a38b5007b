namespace RadLoc.Evaluation.Metrics;

/// <summary>The precision-recall curve of accepting each query's best candidate if its distance is under a threshold.</summary>
/// <param name="Points">One for each distinct distance, from the strictest threshold on.</param>
internal sealed record PrecisionRecall(IReadOnlyList<(double Recall, double Precision)> Points)
{
    /// <summary>The area under the curve as steps, which is the average precision. Trapezoids would flatter it.</summary>
    public double Area =>
        Points.Select((point, i) => (point.Recall - (i == 0 ? 0 : Points[i - 1].Recall)) * point.Precision).Sum();

    public double MaxF1 => Points.Where(point => point.Recall > 0)
        .Select(point => 2 * point.Precision * point.Recall / (point.Precision + point.Recall)).DefaultIfEmpty().Max();

    public double RecallAtFullPrecision =>
        Points.Where(point => point.Precision == 1).Select(point => point.Recall).DefaultIfEmpty().Max();

    /// <param name="answers">The best candidate of every query that has one, whether or not the query is a revisit.</param>
    /// <param name="positives">How many queries have a right answer to find. At least one.</param>
    public static PrecisionRecall Of(IEnumerable<(double Distance, bool IsRight)> answers, int positives)
    {
        List<(double, double)> points = [];
        double accepted = 0, right = 0;
        foreach (var tied in answers.GroupBy(answer => answer.Distance).OrderBy(tied => tied.Key))
        {
            accepted += tied.Count();
            right += tied.Count(answer => answer.IsRight);
            points.Add((right / positives, right / accepted));
        }
        return new PrecisionRecall(points);
    }
}
