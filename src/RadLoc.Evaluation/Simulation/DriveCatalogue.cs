namespace RadLoc.Evaluation.Simulation;

/// <summary>The kinds of drive that the detector is fitted on and judged on. A seed decides a drive's world and sizes.</summary>
internal static class DriveCatalogue
{
    /// <summary>Each site as it is, then ordinary sites with another vehicle, spacing or weather.</summary>
    private static readonly OrderedDictionary<string, Kind> All = new(
    [
        .. Site.Names.Except(["road", "block", .. HardMotions.Builders.Keys])
            .Select(site => KeyValuePair.Create(site, new Kind(site))),
        new("sparse-keyframes", new Kind("road") { KeyframeDistance = 10 }),
        new("sideways", new Kind("road") { Mount = dice => new Pose2(1.5, 0, (dice.Chance(0.5) ? 1 : -1) * Math.PI / 2) }),
        new("rear-120-blocked", new Kind("out-and-back") { Vehicle = dice => Hiding(dice, 100, 130) }),
        new("rear-180-blocked", new Kind("out-and-back") { Vehicle = dice => Hiding(dice, 160, 180) }),
        new("own-body", new Kind("out-and-back") { Vehicle = dice => new Vehicle { BodyMetres = dice.Between(8, 20) } }),
        .. Weather.All.Select(weather => KeyValuePair.Create($"town-{weather.Name}", new Kind("block") { Weather = weather })),
    ]);

    public static IReadOnlyList<string> Kinds => All.Keys;

    public static DriveSeries Open(string kind, int seed)
    {
        Kind chosen = All[kind];
        Site site = Site.Named(chosen.Site, seed);
        Dice dice = Dice.Of(seed, 4);
        var scenario = new Scenario
        {
            Seed = seed,
            Odometry = new DriftingOdometry { Drift = dice.Between(0.5, 1.5) * (dice.Chance(0.5) ? 1 : -1) },
            Radar = new SimulatedRadar { Mount = chosen.Mount(dice), Vehicle = chosen.Vehicle(dice) },
            Weather = chosen.Weather,
        };
        return new DriveSeries(
            $"{kind} {seed}",
            [.. site.Days.Select((_, day) => new SimulatedDrive(site.On(day, scenario)))],
            scenario.Radar.Options with { KeyframeDistance = chosen.KeyframeDistance });
    }

    private static Vehicle Hiding(Dice dice, double fewestDegrees, double mostDegrees) => new()
    {
        HiddenRadians = double.DegreesToRadians(dice.Between(fewestDegrees, mostDegrees)),
        Bearing = Math.PI + dice.Between(-0.2, 0.2),
    };

    private sealed record Kind(string Site)
    {
        public double KeyframeDistance { get; init; } = new DetectorOptions().KeyframeDistance;

        public Func<Dice, Pose2> Mount { get; init; } = _ => default;

        public Func<Dice, Vehicle> Vehicle { get; init; } = _ => new Vehicle();

        public Weather Weather { get; init; } = Weather.Clear;
    }
}
