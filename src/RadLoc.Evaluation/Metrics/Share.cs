namespace RadLoc.Evaluation.Metrics;

internal static class Share
{
    /// <summary>A share of nothing is null: neither 0 nor 1 would be true.</summary>
    public static double? Of(double part, double whole) => whole == 0 ? null : part / whole;
}
