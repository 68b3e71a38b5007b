namespace RadLoc.Evaluation.Simulation;

/// <summary>A roundabout at the origin whose three to five arms are built alike, in a town that repeats nothing.</summary>
internal static class Roundabouts
{
    private const double ArmMetres = 110, Lane = 2, EntryRadius = 12, Speed = 12;

    /// <summary>The first day goes round more than once. The second comes in by an arm that the first did not drive.</summary>
    public static Site Build(int seed)
    {
        Dice dice = Dice.Of(seed, 1);
        int arms = 3 + dice.Below(3);
        double radius = dice.Between(14, 26), alike = radius + dice.Between(25, 55), between = Math.Tau / arms;
        Route[] days = [Drive(0, radius, Math.Tau + between), Drive(-between, radius, Math.Tau - between)];

        // All that one sector holds of an ordinary town is copied to the others, where no route is in its way.
        Route[] everyArm = [.. Enumerable.Range(0, arms).Select(arm => Drive(arm * between, radius, Math.Tau + between))];
        World town = World.Around(seed, Districts.Varied, everyArm);
        var roads = new Roads(everyArm);
        World sector = town.Where(place => place.Length < alike && Math.Abs(Math.Atan2(place.Y, place.X)) < between / 2);
        World world = town.Where(place => place.Length >= alike);
        for (int arm = 0; arm < arms; arm++) world = world.With(sector.MovedBy(new Pose2(0, 0, arm * between)));
        return new Site(world.ClearOf(roads), days);
    }

    /// <summary>In along the arm at a bearing, anticlockwise round the ring, and out by the arm so many radians on.</summary>
    private static Route Drive(double bearing, double radius, double radians)
    {
        // The entry is an arc to the right that touches both the lane and the ring.
        double aside = Math.Asin((Lane + EntryRadius) / (radius + EntryRadius));
        (double, double) straight = (ArmMetres, 0), entry = ((Math.PI / 2 - aside) * EntryRadius, -1 / EntryRadius);
        Pose2 start = new Pose2(0, 0, bearing) * new Pose2((radius + EntryRadius) * Math.Cos(aside) + ArmMetres, Lane, Math.PI);
        return Driver.Along(start, [straight, entry, ((radians - 2 * aside) * radius, 1 / radius), entry, straight], Speed);
    }
}
