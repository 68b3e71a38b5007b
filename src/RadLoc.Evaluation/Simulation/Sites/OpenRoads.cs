namespace RadLoc.Evaluation.Simulation;

/// <summary>Ordinary streets with true revisits.</summary>
internal static class OpenRoads
{
    private const double Lane = 3.5;

    /// <summary>500 to 700 m of a gently bent road that repeats nothing, driven the same way on two days.</summary>
    public static Site OnTwoDays(int seed, double speed)
    {
        Dice dice = Dice.Of(seed, 1);
        double metres = dice.Between(500, 700), curvature = dice.Between(-1, 1) / 1500;
        Route[] days = [Drive(0), Drive(dice.Between(-Lane, Lane))];
        return new Site(World.Around(seed, Districts.Varied, days), days);

        Route Drive(double y) => Driver.Along(new Pose2(0, y, 0), [(metres, curvature / (1 - y * curvature))], speed);
    }

    /// <summary>180 to 300 m of a street that repeats nothing, a turn, and back in the opposite lane.</summary>
    public static Site OutAndBack(int seed)
    {
        Dice dice = Dice.Of(seed, 1);
        double end = dice.Between(180, 300);
        Route route = Driver.Through(dice.Between(8, 14), 8, [(0, 0), .. TurnAt(end), (0, Lane)]);
        return new Site(World.Around(seed, Districts.Varied, route), route);
    }

    /// <summary>The plan of <see cref="Town"/> in other sizes. Its revisited street may be of any district.</summary>
    public static Site RoundABlock(int seed)
    {
        Dice dice = Dice.Of(seed, 1);
        double street = dice.Between(130, 240), side = dice.Between(60, 130), offset = dice.Between(-1, 1);
        Route route = Driver.Through(
            dice.Between(9, 16),
            12,
            [(15, offset), (street, offset), (street, side), (0, side), (0, 0), .. TurnAt(street + 20), (15, Lane)]);
        int first = dice.Below(Districts.All.Length);
        return new Site(World.Around(seed, [.. Districts.All[first..], .. Districts.All[..first]], route), route);
    }

    private static (double X, double Y)[] TurnAt(double x) =>
        [(x, 0), (x + 12, -6), (x + 24, -6), (x + 24, Lane + 6), (x + 12, Lane + 6), (x, Lane)];
}
