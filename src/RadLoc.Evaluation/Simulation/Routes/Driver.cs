namespace RadLoc.Evaluation.Simulation;

/// <summary>Turns a planned line into a route: at the given metres a second on the straights, and slower round bends.</summary>
internal static class Driver
{
    private const double Acceleration = 3, Step = 0.5;

    /// <summary>Follows straights and arcs from a pose.</summary>
    public static Route Along(Pose2 start, IEnumerable<(double Metres, double Curvature)> legs, double speed)
    {
        List<(Pose2 Pose, double Speed)> path = [(start, speed)];
        foreach (var (metres, curvature) in legs.Where(leg => leg.Metres > 1e-3))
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
            samples[i] = new OdometrySample(Town.StartNs + (long)(seconds * 1e9), path[i].Pose * Weave(i * Step));
        }
        return new Route(samples);
    }

    /// <summary>Drives from point to point, rounding each corner by the radius, or less where the points are close.</summary>
    public static Route Through(double speed, double radius, params (double X, double Y)[] points)
    {
        (double Metres, double Heading)[] lines =
            [.. points.Zip(points.Skip(1), (a, b) => (double.Hypot(b.X - a.X, b.Y - a.Y), Math.Atan2(b.Y - a.Y, b.X - a.X)))];
        List<(double, double)> legs = [];
        double cutBefore = 0;
        foreach (var (line, next) in lines.Zip(lines.Skip(1)))
        {
            double turn = Pose2.Wrap(next.Heading - line.Heading), tangent = Math.Tan(Math.Abs(turn) / 2);
            double bend = Math.Min(radius, Math.Min(line.Metres, next.Metres) / 2 / tangent);
            legs.Add((line.Metres - cutBefore - bend * tangent, 0));
            legs.Add((bend * Math.Abs(turn), Math.Sign(turn) / bend));
            cutBefore = bend * tangent;
        }
        legs.Add((lines[^1].Metres - cutBefore, 0));
        return Along(new Pose2(points[0].X, points[0].Y, lines[0].Heading), legs, speed);
    }

    /// <summary>Changes the speed and the rate of turn evenly from each moment to the next, so it can stand and spin.</summary>
    public static Route Timed(Pose2 start, params (double Seconds, double Speed, double TurnRate)[] moments)
    {
        const double Tick = 0.02;
        List<OdometrySample> samples = [new(Town.StartNs, start)];
        foreach (var (from, to) in moments.Zip(moments.Skip(1)))
        {
            int ticks = (int)Math.Round((to.Seconds - from.Seconds) / Tick);
            for (int i = 0; i < ticks; i++)
            {
                Twist2 velocity =
                    new Twist2(from.Speed, 0, from.TurnRate).Towards(new(to.Speed, 0, to.TurnRate), (i + 0.5) / ticks);
                samples.Add(new OdometrySample(samples[^1].StampNs + (long)(Tick * 1e9), samples[^1].Pose * velocity.Over(Tick)));
            }
        }
        return new Route(samples);
    }

    private static double Reachable(double speed) => Math.Sqrt(speed * speed + 2 * Acceleration * Step);

    // No driver holds a line, and headings that repeat exactly would flatter the registration.
    private static Pose2 Weave(double metres) => new(0, 0.3 * Math.Sin(metres / 14), 0.3 / 14 * Math.Cos(metres / 14));
}
