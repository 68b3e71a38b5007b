namespace RadLoc.Evaluation.Metrics;

/// <summary>The two-sample Kolmogorov-Smirnov statistic: the widest gap between two empirical distribution functions.</summary>
internal static class KolmogorovSmirnov
{
    /// <summary>Null if a sample is empty.</summary>
    public static double? Statistic(IEnumerable<double> first, IEnumerable<double> second)
    {
        double[] a = [.. first.Order()], b = [.. second.Order()];
        if (a.Length == 0 || b.Length == 0) return null;

        double widest = 0;
        for (int i = 0, j = 0; i < a.Length && j < b.Length;)
        {
            double value = Math.Min(a[i], b[j]);
            while (i < a.Length && !(a[i] > value)) i++;
            while (j < b.Length && !(b[j] > value)) j++;
            widest = Math.Max(widest, Math.Abs((double)i / a.Length - (double)j / b.Length));
        }
        return widest;
    }

    /// <summary>For samples in different units: each is first scaled to run from 0 to 1.</summary>
    public static double? OfScaled(IReadOnlyCollection<double> first, IReadOnlyCollection<double> second) =>
        Statistic(Scaled(first), Scaled(second));

    private static IEnumerable<double> Scaled(IReadOnlyCollection<double> sample)
    {
        double least = sample.DefaultIfEmpty().Min(), span = sample.DefaultIfEmpty().Max() - least;
        return sample.Select(value => span > 0 ? (value - least) / span : 0);
    }
}
