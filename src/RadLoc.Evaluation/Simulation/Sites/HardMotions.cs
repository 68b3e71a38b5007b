namespace RadLoc.Evaluation.Simulation;

/// <summary>Drives with no revisit, on which matching one scan to the next gives the wrong motion.</summary>
internal static class HardMotions
{
    public static readonly OrderedDictionary<string, Func<int, Site>> Builders = new()
    {
        ["queue"] = Queue,
        ["train-departs"] = TrainDeparts,
        ["spin"] = Spin,
    };

    /// <summary>The vehicle stops in a queue on a bare country road, and the queue moves off with it.</summary>
    private static Site Queue(int seed)
    {
        double speed = Dice.Of(seed, 1).Between(8, 12);
        Route route = Driver.Timed(default, (0, 12, 0), (7, 12, 0), (11, 0, 0), (14, 0, 0), (24, speed, 0), (36, speed, 0));
        var queue = new Convoy(route, -7, -3.5, 3.5) { FromMetres = route.MetresAt(Town.StartNs + 12_000_000_000) };
        return new Site(OpenCountry(seed, route), route) { HasTraffic = false, Convoy = queue };
    }

    /// <summary>The vehicle parks in the open beside a train, which pulls away.</summary>
    private static Site TrainDeparts(int seed)
    {
        Route route = Driver.Timed(default, (0, 12, 0), (9, 12, 0), (13, 0, 0), (32, 0, 0));
        Route train = Driver.Timed(new Pose2(route.Metres, 0, 0), (0, 0, 0), (15, 0, 0), (32, 7, 0));
        return new Site(OpenCountry(seed, route), route) { HasTraffic = false, Convoy = new Convoy(train, 5, 8.5) };
    }

    /// <summary>The vehicle stops in a street, turns on the spot at 120 to 180 degrees a second, and drives on.</summary>
    private static Site Spin(int seed)
    {
        Dice dice = Dice.Of(seed, 1);
        double rate = double.DegreesToRadians(dice.Between(120, 180)) * (dice.Chance(0.5) ? 1 : -1);
        Route route = Driver.Timed(
            default, (0, 6, 0), (6, 6, 0), (9, 0, 0), (10, 0, 0), (11, 0, rate), (23, 0, rate), (24, 0, 0),
            (27, 6, 0), (33, 6, 0));
        return new Site(World.Around(seed, Districts.Varied, route), route) { HasTraffic = false };
    }

    /// <summary>A town for the first 40 m, and beyond it only a few things well away from the road.</summary>
    private static World OpenCountry(int seed, Route route) => World.Around(seed, Districts.Varied, route).Where(place =>
        Math.Abs(place.Y) > 11 && (place.X < 40 || Dice.Of(seed, BitConverter.DoubleToInt64Bits(place.X)).Chance(0.1)));
}
