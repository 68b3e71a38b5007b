namespace RadLoc.Odometry;

/// <summary>Learns a source's noise from how it differs from the scans, in single steps and in runs of them.</summary>
/// <param name="firstGuess">For one unit of extent. It is cautious, and fades with each step that is checked.</param>
/// <param name="leastShare">
/// Of the difference, or of the scans' noise if that is more. The source gets so much even if the scans would explain it all, as
/// they cannot show it to be much better than they are.
/// </param>
internal sealed class SourceNoise(Covariance3 firstGuess, double leastShare)
{
    /// <summary>In steps. Errors that last a while show only in long runs.</summary>
    private static readonly int[] Runs = [1, 6, 20];

    private const double Memory = 0.99, Fading = 0.7, MostSquaredSigmas = 9;

    private readonly (Pose2 Squares, Pose2 OfScans, double Extent)[] _sums = new (Pose2, Pose2, double)[Runs.Length];
    private double _unchecked = 1;
    private Pose2 _learnt;

    public Covariance3 Of(double extent, Covariance3 stated) =>
        firstGuess.Times(extent).Plus(stated).Times(_unchecked)
            .Plus(new Covariance3(_learnt.X, 0, 0, _learnt.Y, 0, _learnt.Yaw).Times(extent));

    /// <summary>Takes the difference over so many steps, with its expected covariance and the scans' part of that.</summary>
    public void Learn(int steps, Pose2 error, Covariance3 expected, Covariance3 ofScans, double extent)
    {
        if (!Runs.Contains(steps)) return;
        ref var sum = ref _sums[Array.IndexOf(Runs, steps)];
        Pose2 squares = Each(error, Diagonal(expected), (off, variance) => Math.Min(off * off, MostSquaredSigmas * variance));
        sum = (squares.Plus(sum.Squares, Memory), Diagonal(ofScans).Plus(sum.OfScans, Memory), extent + Memory * sum.Extent);
        _learnt = _sums.Aggregate(default(Pose2), (most, run) => Each(most, Excess(run), Math.Max));
        if (steps == 1) _unchecked = Math.Max(Fading * _unchecked, 1e-6);
    }

    public void Forget()
    {
        Array.Clear(_sums);
        (_unchecked, _learnt) = (1, default);
    }

    private static Pose2 Diagonal(Covariance3 covariance) => new(covariance.XX, covariance.YY, covariance.YawYaw);

    private static Pose2 Each(Pose2 a, Pose2 b, Func<double, double, double> of) =>
        new(of(a.X, b.X), of(a.Y, b.Y), of(a.Yaw, b.Yaw));

    private Pose2 Excess((Pose2 Squares, Pose2 OfScans, double Extent) sum) => sum.Extent == 0
        ? default
        : Each(sum.Squares, sum.OfScans, (all, scans) => Math.Max(all - scans, leastShare * Math.Max(all, scans)) / sum.Extent);
}
