using RadLoc.Storage.Sensors;

namespace RadLoc.Evaluation.Simulation;

/// <summary>
/// Robots that share a ring road. Each drives a stretch of it, and has an eighth at each end in common with a neighbour. Every
/// third drives the other way. Their mounts and their drift differ, and their clocks are days apart.
/// </summary>
internal static class FleetDrives
{
    public const double UsualMetres = 400;

    private const double Speed = 13, Lane = 3.5, PointMetres = 20;

    /// <param name="robots">Two or more.</param>
    /// <param name="seed">Decides the road, the world and the drift.</param>
    /// <param name="metres">What each robot drives.</param>
    /// <param name="radarOf">A robot's radar, given its number and the usual one.</param>
    public static DriveSeries OnRing(
        int robots, int seed, double metres = UsualMetres, Func<int, SimulatedRadar, SimulatedRadar>? radarOf = null)
    {
        Dice dice = Dice.Of(seed, 6);
        double apart = metres * 7 / 8, radius = robots * apart / Math.Tau, phase = dice.Between(0, Math.Tau);
        int bends = (int)(robots * apart / 230), steps = (int)(metres / PointMetres);
        Route[] routes = [.. Enumerable.Range(0, robots).Select(robot =>
        {
            bool isBackwards = robot % 3 == 1;
            var points = Enumerable.Range(0, steps + 1).Select(step =>
            {
                double angle = (robot * apart + metres * step / steps) / radius;
                double reach = radius + 9 * Math.Sin(bends * angle + phase) + (isBackwards ? -Lane : robot % 2 * 0.8);
                return (reach * Math.Cos(angle), reach * Math.Sin(angle));
            });
            return Driver.Through(Speed, 500, [.. isBackwards ? points.Reverse() : points]);
        })];

        World world = World.Around(seed, Districts.Varied, routes);
        SimulatedRadar usual = SimulatedRadar.Of(Sensor.Named("radiate"));
        SimulatedDrive Drive(Route route, int robot)
        {
            SimulatedRadar radar = usual with { Mount = new Pose2(0.5 * (robot % 4), 0, robot % 4 == 3 ? Math.PI / 2 : 0) };
            return new SimulatedDrive(new Scenario
            {
                Seed = seed,
                Day = robot,
                World = world,
                Route = route,
                Radar = radarOf?.Invoke(robot, radar) ?? radar,
                Odometry = new DriftingOdometry { Drift = dice.Between(0.5, 1.5) * (dice.Chance(0.5) ? 1 : -1) },
            });
        }
        return new DriveSeries($"{robots} robots on ring {seed}", [.. routes.Select(Drive)], usual.Options);
    }
}
