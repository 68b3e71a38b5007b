namespace RadLoc.Evaluation.Simulation;

/// <summary>A world, and the route that is driven in it on each day. Its seed decides its sizes too.</summary>
internal sealed record Site(World World, params Route[] Days)
{
    private static readonly OrderedDictionary<string, Func<int, Site>> Builders = new(HardMotions.Builders)
    {
        ["next-aisle"] = Yards.NextAisle,
        ["next-aisle-then-home"] = Yards.NextAisleThenHome,
        ["other-aisle"] = Yards.OtherAisle,
        ["same-aisle"] = Yards.SameAisle,
        ["orchard"] = Orchards.Build,
        ["roundabout"] = Roundabouts.Build,
        ["twin-streets"] = Twins.SharingABlock,
        ["exact-twins"] = Twins.ExactCopies,
        ["twin-terraces"] = Twins.Terraces,
        ["motorway"] = seed => OpenRoads.OnTwoDays(seed, speed: 34),
        ["road"] = seed => OpenRoads.OnTwoDays(seed, speed: 14),
        ["out-and-back"] = OpenRoads.OutAndBack,
        ["block"] = OpenRoads.RoundABlock,
    };

    public static IReadOnlyList<string> Names => Builders.Keys;

    public bool HasTraffic { get; init; } = true;

    public Convoy? Convoy { get; init; }

    /// <summary>A fifth of the seeds leave nothing tall, and two fifths everything, as in a real city.</summary>
    public static Site Named(string name, int seed)
    {
        Site site = Builders[name](seed);
        return site with { World = site.World.Lowered(Dice.Of(seed, 5).Between(-0.5, 2)) };
    }

    /// <summary>After the last day's route, the first is driven again.</summary>
    public Scenario On(int day, Scenario scenario) =>
        scenario with { Day = day, World = World, Route = Days[day % Days.Length], HasTraffic = HasTraffic, Convoy = Convoy };
}
