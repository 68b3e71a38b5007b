namespace RadLoc.Calibration;

/// <summary>How one end of a loop was taken from the radar to the vehicle.</summary>
/// <param name="Used">Null where only the mount is known, as in a map of format 1. The end then counts as exact.</param>
/// <param name="Velocity">Of the radar, in its own frame.</param>
internal readonly record struct LoopEnd(RadarCalibration? Used, Twist2 Velocity)
{
    /// <summary>The vehicle's frame as <see cref="Used"/> put it, in the frame that another calibration gives, if any.</summary>
    public Pose2 Shift(RadarCalibration? other) => Used is null || other is null
        ? default
        : Shift(other.Mount, other.TimeOffset - Used.TimeOffset, other.DopplerBeta - Used.DopplerBeta);

    /// <summary>The same for a calibration whose values are off by a share of this error.</summary>
    public Pose2 Nudged(double[]? error, double share) => Used is not null && error is [var x, var y, var yaw, var late, var beta]
        ? Shift(Used.Mount.Plus(new Pose2(x, y, yaw), share), share * late, share * beta)
        : default;

    /// <summary>The same in frames that have y right and z down.</summary>
    public LoopEnd Mirrored()
    {
        static int Sign(int parameter) => parameter is RadarCalibration.Y or RadarCalibration.Yaw ? -1 : 1;
        return Used is null ? this : new(
            Used with
            {
                Mount = Used.Mount.Mirrored(),
                Covariance = [.. Used.Covariance.Select(
                    (c, i) => c * Sign(i / RadarCalibration.Count) * Sign(i % RadarCalibration.Count))],
            },
            new Twist2(Velocity.X, -Velocity.Y, -Velocity.Yaw));
    }

    // To a registration, a Doppler shift that is left in the peaks looks like a radar that is further along its way.
    private Pose2 Shift(Pose2 mount, double later, double moreBeta) =>
        mount * Velocity.Over(later) * (Velocity with { Yaw = 0 }).Over(moreBeta) * Used!.Mount.Inverse();
}

/// <summary>
/// How a loop depends on the calibration of its two sessions. An error of calibration is shared by all of a session's loops, so
/// the graph takes it as a variable. Only for an optimiser that cannot is it added to each loop's covariance.
/// </summary>
/// <param name="Noise">The loop's covariance if the calibration were exact.</param>
/// <param name="Match">The older end.</param>
/// <param name="Query">The newer end.</param>
internal sealed record LoopCalibration(Covariance3 Noise, LoopEnd Match, LoopEnd Query)
{
    private const int Count = RadarCalibration.Count, ValuesOfNoise = 6, ValuesAnEnd = 4 + Count + Count * Count;

    /// <summary>As maps and messages hold it: the noise, and for each end 1 or 0 for whether it has a calibration, its
    /// velocity, that calibration and its covariance.</summary>
    public double[] Values =>
        [Noise.XX, Noise.XY, Noise.XYaw, Noise.YY, Noise.YYaw, Noise.YawYaw, .. ValuesOf(Match), .. ValuesOf(Query)];

    /// <summary>The inverse of <see cref="Values"/>. Null for none, or for any that it cannot have given.</summary>
    public static LoopCalibration? Of(double[] v) => v.Length == ValuesOfNoise + 2 * ValuesAnEnd && v.All(double.IsFinite)
        ? new(new(v[0], v[1], v[2], v[3], v[4], v[5]), EndOf(v[ValuesOfNoise..^ValuesAnEnd]), EndOf(v[^ValuesAnEnd..]))
        : null;

    /// <summary>What the calibration's uncertainty adds to the covariance of a loop with this pose.</summary>
    public Covariance3 Widening(Pose2 loop, bool isOneSession)
    {
        const double Small = 1e-4;
        Covariance3 Spread(double[]? ofMatch, double[]? ofQuery)
        {
            Pose2 moved = Match.Nudged(ofMatch, Small) * loop * Query.Nudged(ofQuery, Small).Inverse();
            return Covariance3.Outer(moved.Minus(loop)).Times(1 / (Small * Small));
        }

        // Sessions that nothing has told apart are taken for one vehicle, whose error cancels where it drives the same way.
        // What their two estimates differ by is then an error of one of them.
        double[][]? matchErrors = Match.Used?.Errors(), queryErrors = Query.Used?.Errors();
        var (isShared, sum) = (isOneSession, default(Covariance3));
        if (!isShared && Match.Used is { } a && Query.Used is { } b && a.CouldBe(b))
        {
            (isShared, matchErrors) = (true, queryErrors);
            sum = Spread(null, [.. Enumerable.Range(0, Count).Select(i => b.OffFrom(a, i))]);
        }
        for (int i = 0; i < Count; i++)
        {
            sum = sum.Plus(isShared
                ? Spread(matchErrors?[i], queryErrors?[i])
                : Spread(matchErrors?[i], null).Plus(Spread(null, queryErrors?[i])));
        }
        return sum;
    }

    private static double[] ValuesOf(LoopEnd end) => end is ({ } used, var (x, y, yaw))
        ? [1, x, y, yaw, used.Mount.X, used.Mount.Y, used.Mount.Yaw, used.TimeOffset, used.DopplerBeta, .. used.Covariance]
        : new double[ValuesAnEnd];

    private static LoopEnd EndOf(double[] values) =>
        values is [1, var vx, var vy, var turn, var x, var y, var yaw, var late, var beta, .. var covariance]
            ? new(new RadarCalibration(new Pose2(x, y, yaw), late, beta) { Covariance = covariance }, new Twist2(vx, vy, turn))
            : default;
}
