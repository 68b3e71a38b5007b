using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Trials;
using RadLoc.Fitting.Sites;

namespace RadLoc.Fitting;

/// <summary>
/// What the loop model is fitted on: the real sites, and simulated drives. The real city drive is not among them.
/// </summary>
internal static class TrainingSet
{
    public const string Simulated = "simulated";

    public static readonly int[] HeldOutSeeds = [101];

    /// <summary>
    /// No evidence tells an exact copy from its original, so those kinds are left out. Odometry, rivals and later driving
    /// deal with them.
    /// </summary>
    public static IEnumerable<string> Kinds =>
        DriveCatalogue.Kinds.Except(["exact-twins", "roundabout", .. HardMotions.Builders.Select(site => site.Key)])
            .Concat(["tunnel", "bare-walls"]);

    /// <summary>Twins are short drives and the rarest way of being wrong, so there are more of them.</summary>
    public static IEnumerable<int> SeedsOf(string kind) =>
        Enumerable.Range(1, kind.StartsWith("twin", StringComparison.Ordinal) ? 8 : 2);

    public static Surveyed[] Survey(string dataFolder, int threads)
    {
        static Surveyed Of(string source, Course course) => new(source, course, [.. Fitting.Survey.PlacesOf(course)]);
        return
        [
            .. Cores.Map(RealSite.All, threads, site => Of(site.Source, site.Open(dataFolder))),
            .. Cores.Map([.. from kind in Kinds from seed in SeedsOf(kind) select (kind, seed)], threads,
                drive => Of(Simulated, Open(drive.kind, drive.seed))),
        ];
    }

    public static Course Open(string kind, int seed) =>
        kind == "bare-walls" ? BareWalls(seed) : Course.Of(kind == "tunnel" ? Tunnel(seed) : DriveCatalogue.Open(kind, seed));

    /// <summary>
    /// Smooth walls, driven twice at one speed, so that even the spokes cut them alike. Nothing fixes a pose along them, so one
    /// that is near the truth is so by luck, and does not count as right.
    /// </summary>
    private static Course BareWalls(int seed)
    {
        const int Sweeps = 70;
        float width = 2 * MathF.Pow(3, seed % 3), step = 2 + seed % 2;
        var drawing = new RadarDrawing(speckleGrey: 8);
        Reflector[] walls = [.. Enumerable.Range(-2000, 9000).SelectMany(i =>
            (Reflector[])[new(new(0.05f * i, 0.4f * width), 1), new(new(0.05f * i, -0.6f * width), 1)])];
        TrueSweep SweepAt(int day, int index)
        {
            var (stampNs, pose) = (Town.StartNs + (day * 1000 + index) * 250_000_000L, new Pose2(index * step, 0, 0));
            return new(stampNs, pose, null, () => drawing.Draw(walls, pose, new Pose2(step, 0, 0), stampNs));
        }
        TrueSweep[] Day(int day) => [.. Enumerable.Range(0, Sweeps).Select(index => SweepAt(day, index))];
        return new Course($"bare-walls {seed}", [Day(0), Day(1)], new DetectorOptions()) { FalseMetres = 0 };
    }

    /// <summary>Rough walls, twice the same way.</summary>
    private static DriveSeries Tunnel(int seed)
    {
        var route =
            new Route([new(Town.StartNs, default), new(Town.StartNs + 20_000_000_000, new Pose2(150 + 30 * (seed % 4), 0, 0))]);
        var scenario = new Scenario
        {
            Seed = seed,
            Route = route,
            World = World.Around(seed, [District.Corridor], route),
            HasTraffic = false
        };
        return new DriveSeries($"tunnel {seed}", [new(scenario), new(scenario with { Day = 1 })], scenario.Radar.Options);
    }
}
