namespace RadLoc.Evaluation.Simulation;

/// <summary>
/// The built-in route: once round a block, along its first street again, a turn, and back in the opposite lane.
/// The members give the metres of travel at which each part begins.
/// </summary>
internal static class Town
{
    public const long StartNs = 1_700_000_000_000_000_000;
    public const double SameWayFrom = 2 * (Street + SideStreet) + Math.Tau * CornerRadius;
    public const double TurnFrom = SameWayFrom + Street;
    public const double OppositeLaneFrom = TurnFrom + 2 * DeadEnd + 46;

    private const double Street = 200, SideStreet = 90, DeadEnd = 30, CornerRadius = 12, TurnRadius = 7;
    private const double SameLaneOffset = 0.8, LaneWidth = 3.5;
    private const double Acceleration = 3, Step = 0.5;

    /// <summary>The drive at the given metres a second on the straights, and slower round the corners.</summary>
    public static Route Route(double speed = 15, long startNs = StartNs)
    {
        List<(Pose2 Pose, double Speed)> path = [(default, speed)];
        foreach (var (metres, curvature) in Legs())
        {
            int steps = (int)Math.Ceiling(metres / Step);
            Pose2 step = new Twist2(1, 0, curvature).Over(metres / steps);
            double limit = Math.Min(speed, Math.Sqrt(Acceleration / Math.Abs(curvature)));
            for (int i = 0; i < steps; i++) path.Add((path[^1].Pose * step, limit));
        }

        double[] speeds = [.. path.Select(point => point.Speed)];
        for (int i = 1; i < speeds.Length; i++) speeds[i] = Math.Min(speeds[i], Reachable(speeds[i - 1]));
        for (int i = speeds.Length - 2; i >= 0; i--) speeds[i] = Math.Min(speeds[i], Reachable(speeds[i + 1]));

        var samples = new OdometrySample[path.Count];
        double seconds = 0;
        for (int i = 0; i < samples.Length; i++)
        {
            if (i > 0) seconds += 2 * path[i - 1].Pose.To(path[i].Pose).Length / (speeds[i - 1] + speeds[i]);
            samples[i] = new OdometrySample(startNs + (long)(seconds * 1e9), path[i].Pose * Weave(i * Step));
        }
        return new Route(samples);
    }

    private static double Reachable(double speed) => Math.Sqrt(speed * speed + 2 * Acceleration * Step);

    // No driver holds a line, and headings that repeat exactly would flatter the registration.
    private static Pose2 Weave(double metres) => new(0, 0.3 * Math.Sin(metres / 14), 0.3 / 14 * Math.Cos(metres / 14));

    private static (double Metres, double Curvature)[] Legs()
    {
        (double, double) corner = (Math.PI / 2 * CornerRadius, 1 / CornerRadius);
        double swing = Math.Acos((SameLaneOffset + LaneWidth + 2 * TurnRadius) / (4 * TurnRadius));
        (double, double) swingOut = (swing * TurnRadius, -1 / TurnRadius);
        return
        [
            (Street, 0), corner, (SideStreet, 0), corner, (Street, 0), corner, (SideStreet + SameLaneOffset, 0), corner,
            (Street + DeadEnd, 0),
            swingOut, ((Math.PI + 2 * swing) * TurnRadius, 1 / TurnRadius), swingOut,
            (DeadEnd + Street, 0),
        ];
    }
}
