namespace RadLoc.Calibration;

/// <summary>
/// How the odometry's steps relate to the radar's: where and how late the radar is, the odometry's steady errors, and its noise.
/// </summary>
/// <param name="Values">In the order of the constants. The offset counts from the one that was given.</param>
/// <param name="Covariance">Of the values, row by row.</param>
/// <param name="Noise">The odometry's covariance for one unit of <see cref="Extent"/>.</param>
internal sealed record OdometryModel(double[] Values, double[] Covariance, Covariance3 Noise)
{
    /// <summary>
    /// Those before <see cref="Scale"/> describe the radar, and the rest the odometry. Each is 0 where all is well.
    /// </summary>
    public const int X = 0, Y = 1, Yaw = 2, Late = 3, Scale = 4, TurnScale = 5, TurnPerSecond = 6, TurnPerMetre = 7, Count = 8;

    public Pose2 Mount => new(Values[X], Values[Y], Pose2.Wrap(Values[Yaw]));

    /// <summary>What odometry's noise grows with, in metres: travel, turning and a little with time.</summary>
    public static double Extent(Pose2 step, double seconds) => step.Length + 10 * Math.Abs(step.Yaw) + 0.2 * seconds;

    public double Sigma(int parameter) => Math.Sqrt(Covariance[parameter * (Count + 1)]);

    /// <summary>A step of the odometry without its steady errors.</summary>
    public Pose2 Corrected(Pose2 step, double seconds)
    {
        // Odometry that knows when it stands has no bias then.
        if (step is { Length: < 1e-6, Yaw: > -1e-7 and < 1e-7 }) return step;
        double turn = Values[TurnScale] * step.Yaw + Values[TurnPerSecond] * seconds + Values[TurnPerMetre] * step.Length;
        double scale = 1 + Values[Scale];
        return new Pose2(0, 0, turn / 2) * new Pose2(scale * step.X, scale * step.Y, step.Yaw + turn / 2);
    }

    /// <summary>A step of the radar as one of the vehicle.</summary>
    public UncertainPose OfVehicle(UncertainPose radarStep) => Mount * radarStep * Mount.Inverse();

    /// <summary>How the radar's step less the odometry's changes with each value.</summary>
    /// <param name="odometry">The step as the odometry gave it.</param>
    /// <param name="radar">The radar's, in its own frame.</param>
    /// <param name="seconds">That the step took.</param>
    /// <param name="perSecondLater">How the odometry's step would change if both of its ends were later.</param>
    /// <param name="columns">One for each value.</param>
    public void Jacobian(Pose2 odometry, Pose2 radar, double seconds, Pose2 perSecondLater, Span<Pose2> columns)
    {
        var (sin, cos) = Math.SinCos(odometry.Yaw);
        Pose2 turned = new Pose2(0, 0, Values[Yaw]) * radar;
        Pose2 Turning(double by) => new(by * odometry.Y / 2, -by * odometry.X / 2, -by);
        columns[X] = new Pose2(1 - cos, -sin, 0);
        columns[Y] = new Pose2(sin, 1 - cos, 0);
        columns[Yaw] = new Pose2(-turned.Y, turned.X, 0);
        columns[Late] = new Pose2(-perSecondLater.X, -perSecondLater.Y, -perSecondLater.Yaw);
        columns[Scale] = new Pose2(-odometry.X, -odometry.Y, 0);
        columns[TurnScale] = Turning(odometry.Yaw);
        columns[TurnPerSecond] = Turning(seconds);
        columns[TurnPerMetre] = Turning(odometry.Length);
    }

    /// <summary>The covariance of a residual that comes of not knowing the values from one index up to another.</summary>
    public Covariance3 Doubt(ReadOnlySpan<Pose2> columns, int from = 0, int to = Count)
    {
        Covariance3 sum = default;
        for (int i = from; i < to; i++)
        {
            Pose2 a = columns[i], b = default;
            for (int j = from; j < to; j++) b = b.Plus(columns[j], Covariance[i * Count + j]);
            sum = sum.Plus(new Covariance3(a.X * b.X, a.X * b.Y, a.X * b.Yaw, a.Y * b.Y, a.Y * b.Yaw, a.Yaw * b.Yaw));
        }
        return sum;
    }
}
