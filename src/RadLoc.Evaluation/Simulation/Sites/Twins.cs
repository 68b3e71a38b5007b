namespace RadLoc.Evaluation.Simulation;

/// <summary>Two parallel streets that look alike. The first day maps the one along the x axis.</summary>
internal static class Twins
{
    private const double Speed = 12, CornerRadius = 10, Lane = 2;

    /// <summary>
    /// The streets share one block of 30 to 70 m, and differ behind it and beyond it. The second day drives the twin's block
    /// alone. The third drives it, and goes on to the mapped street and back along that.
    /// </summary>
    public static Site SharingABlock(int seed)
    {
        Dice dice = Dice.Of(seed, 1);
        double block = dice.Between(30, 70), depth = dice.Between(22, 34), apart = dice.Between(130, 200);
        double link = block + dice.Between(55, 90);
        Route[] days =
            [Drive((-30, 0), (block + 40, 0)), Drive((0, apart), (block, apart)), TwinThenHome(apart, link, toX: -30)];
        return Build(seed, apart, link, days, place => place.X > -5 && place.X < block + 5 && Math.Abs(place.Y) < depth);
    }

    /// <summary>
    /// For 60 to 120 m, all that the radar reaches is the same in both streets. The second day drives the copy and on along
    /// ground that differs from what the first day mapped there, then crosses to the mapped street and drives back along it.
    /// </summary>
    public static Site ExactCopies(int seed)
    {
        const double Reach = 110;
        Dice dice = Dice.Of(seed, 1);
        double copied = dice.Between(60, 120), apart = dice.Between(2 * Reach + 10, 280);
        double link = copied + Reach + dice.Between(70, 110);
        Route[] days = [Drive((0, 0), (link, 0)), TwinThenHome(apart, link, toX: link - 160)];
        return Build(seed, apart, link, days, place => place.X < copied + Reach && Math.Abs(place.Y) < Reach);
    }

    /// <summary>Each day drives another terrace of one kind of house. Only the land behind them differs.</summary>
    public static Site Terraces(int seed)
    {
        Dice dice = Dice.Of(seed, 1);
        double length = dice.Between(90, 160), apart = dice.Between(120, 300);
        Route[] days = [Drive((0, 0), (length, 0)), Drive((0, apart), (length, apart))];
        Route[] streets = [Drive((-27, 0), (length + 27, 0)), Drive((-27, apart), (length + 27, apart))];
        return new Site(World.Around(seed, [District.Terrace], streets), days);
    }

    private static Site Build(int seed, double apart, double link, Route[] days, Func<Pose2, bool> isCopied)
    {
        var toTwin = new Pose2(0, apart, 0);
        Route[] streets = [Drive((-100, 0), (link + 40, 0)), Drive((-100, apart), (link + 40, apart)), days[^1]];
        World town = World.Around(seed, Districts.Varied, streets);
        World world = town.Where(place => !isCopied(toTwin.To(place))).With(town.Where(isCopied).MovedBy(toTwin));
        return new Site(world, days);
    }

    private static Route TwinThenHome(double apart, double link, double toX) =>
        Drive((0, apart), (link, apart), (link, Lane), (toX, Lane));

    private static Route Drive(params (double X, double Y)[] points) => Driver.Through(Speed, CornerRadius, points);
}
