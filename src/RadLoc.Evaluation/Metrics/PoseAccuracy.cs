namespace RadLoc.Evaluation.Metrics;

/// <summary>The paper's pose metrics. A figure is null where its denominator is zero.</summary>
/// <param name="Pairs">How many pairs were registered.</param>
/// <param name="Success">The share of them within 5 m and 10 degrees.</param>
/// <param name="RteMetres">The mean translation error of those that succeeded.</param>
/// <param name="RreDegrees">The mean rotation error of those that succeeded.</param>
internal sealed record PoseAccuracy(int Pairs, double? Success, double? RteMetres, double? RreDegrees)
{
    public static PoseAccuracy Of(IReadOnlyCollection<PoseError> errors)
    {
        PoseError[] successes = [.. errors.Where(error => error.IsWithin(metres: 5, degrees: 10))];
        return new PoseAccuracy(
            errors.Count,
            Share.Of(successes.Length, errors.Count),
            successes.Average(error => (double?)error.Metres),
            successes.Average(error => (double?)error.Degrees));
    }
}
