namespace RadLoc.Gnss;

/// <summary>
/// What a receiver's fixes are worth, by their residuals. Its error is taken as white noise plus a part that lasts, both in
/// multiples of the sigma that it states. Fixes that share a lasting error together count as one.
/// </summary>
internal sealed class FixNoise
{
    private const double LastingSeconds = 60;

    /// <summary>The median length of an error whose two coordinates have a sigma of one.</summary>
    private static readonly double MedianLength = Math.Sqrt(2 * Math.Log(2));

    /// <summary>Square metres that the path's own error grows by in a metre. So much is not held against the receiver.</summary>
    private const double DriftVariance = 2e-4;

    /// <summary>Lasting errors are tried in so many steps, from an eighth of the white one up.</summary>
    private const int Steps = 24;

    /// <summary>One is believed only if it lowers the deviance by this much, which chance seldom does.</summary>
    private const double Significant = 4;

    private readonly (double Seconds, PlacedFix Fix, Pose2 Residual)[] _used;
    private readonly double _white, _lasting, _sharing;

    /// <param name="fixes">In the order of their stamps. There is at least one.</param>
    /// <param name="leastScale">A <see cref="Scale"/> that is known already, or one.</param>
    public FixNoise(IReadOnlyList<(double Seconds, PlacedFix Fix, Pose2 Residual)> fixes, double leastScale)
    {
        Scale = Math.Max(leastScale, Median(fixes.Select(at => at.Residual.Length / at.Fix.Sigma)) / MedianLength);
        _used = [.. fixes.Where(at => Fits(at.Fix, at.Residual))];
        StatedSigma = Median(fixes.Select(at => at.Fix.Sigma));
        if (_used.Length < 2) return;

        _white = Median(_used.Zip(_used.Skip(1),
            (a, b) => a.Residual.Minus(b.Residual).Length / double.Hypot(a.Fix.Sigma, b.Fix.Sigma)))
            / MedianLength + 1e-3;
        double lasting = Enumerable.Range(0, Steps).Select(step => Math.Max(_white, Scale / 8) / 8 * Math.Pow(2, step / 2.0))
            .MinBy(Deviance);
        _lasting = Deviance(lasting) + Significant < Deviance(0) ? lasting : 0;
        double period = Median(_used.Zip(_used.Skip(1), (a, b) => b.Seconds - a.Seconds));
        _sharing = Math.Clamp(2 * LastingSeconds / period, 1, _used.Length);
    }

    /// <summary>How many times its stated sigma a usual residual is, and at least one.</summary>
    public double Scale { get; }

    /// <summary>The median, in metres.</summary>
    public double StatedSigma { get; }

    public double Sigma => StatedSigma * Math.Max(1, double.Hypot(_white, _lasting));

    public double LastingSigma => StatedSigma * _lasting;

    /// <summary>Times its own sigma: what a fix must have if it is to count as independent of the others.</summary>
    public double Inflation => Math.Sqrt(Math.Max(1, _white * _white + _sharing * _lasting * _lasting));

    /// <summary>Not a number if there are no values.</summary>
    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Length == 0 ? double.NaN : sorted[sorted.Length / 2];
    }

    public bool Fits(PlacedFix fix, Pose2 residual) => Math.Pow(residual.Length / (Scale * fix.Sigma), 2) <= Agreement.Gate;

    /// <summary>Minus twice the log-likelihood of the residuals, by a Kalman filter on a lasting error of this size.</summary>
    private double Deviance(double lasting)
    {
        var (sum, error, variance) = (0.0, _used[0].Residual, Math.Pow(_white * _used[0].Fix.Sigma, 2));
        for (int i = 1; i < _used.Length; i++)
        {
            var (seconds, fix, residual) = _used[i];
            double kept = Math.Exp((_used[i - 1].Seconds - seconds) / LastingSeconds);
            double carried = kept * fix.Sigma / _used[i - 1].Fix.Sigma;
            variance = carried * carried * variance + (1 - kept * kept) * Math.Pow(lasting * fix.Sigma, 2)
                + DriftVariance * fix.Antenna.Minus(_used[i - 1].Fix.Antenna).Length;
            Pose2 news = residual.Plus(error, -carried);
            double total = variance + Math.Pow(_white * fix.Sigma, 2), gain = variance / total;
            sum += news.Dot(news) / total + 2 * Math.Log(total);
            (error, variance) = (residual.Plus(news, gain - 1), variance * (1 - gain));
        }
        return sum;
    }
}
