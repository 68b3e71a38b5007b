namespace RadLoc.Evaluation.Simulation;

/// <summary>Container yards. The aisles run along x, and aisle 0 along the axis. Nothing stands outside the yard.</summary>
internal static class Yards
{
    private const float Width = 2.44f, RowPitch = 2.7f, Headland = 7, TurnRadius = 6;
    private const int BlocksEachSide = 5;

    /// <summary>Up one aisle and down the next.</summary>
    public static Site NextAisle(int seed)
    {
        var plan = Plan.Draw(seed, shortest: 130, longest: 220);
        return plan.Build(plan.Drive((-Headland, 0), (plan.Far, 0), (plan.Far, plan.Pitch), (-Headland, plan.Pitch)));
    }

    /// <summary>Up one aisle, down the next, and 100 m up the first again.</summary>
    public static Site NextAisleThenHome(int seed)
    {
        var plan = Plan.Draw(seed, shortest: 180, longest: 320);
        return plan.Build(
            plan.Drive((-Headland, 0), (plan.Far, 0), (plan.Far, plan.Pitch), (-Headland, plan.Pitch), (-Headland, 0), (100, 0)));
    }

    /// <summary>The second day drives two or three aisles away from the first, either way.</summary>
    public static Site OtherAisle(int seed)
    {
        var plan = Plan.Draw(seed, shortest: 130, longest: 220);
        Dice dice = Dice.Of(seed, 2);
        double y = plan.Pitch * (2 + dice.Below(2)) * (dice.Chance(0.5) ? 1 : -1);
        return plan.Build(plan.Aisle(0, backwards: false), plan.Aisle(y, backwards: dice.Chance(0.3)));
    }

    /// <summary>The second day drives the first day's aisle, up to 2 m aside, either way.</summary>
    public static Site SameAisle(int seed)
    {
        var plan = Plan.Draw(seed, shortest: 130, longest: 220);
        Dice dice = Dice.Of(seed, 2);
        return plan.Build(plan.Aisle(0, backwards: false), plan.Aisle(dice.Between(-2, 2), backwards: dice.Chance(0.7)));
    }

    /// <param name="Seed">Decides which slots are empty, and each container's scatterers.</param>
    /// <param name="Slots">Along an aisle.</param>
    /// <param name="Length">Of a container, in metres.</param>
    /// <param name="Pitch">From one aisle to the next, in metres.</param>
    /// <param name="Empty">The share of slots with no container.</param>
    /// <param name="Speed">Metres a second.</param>
    private sealed record Plan(int Seed, int Slots, float Length, float Pitch, float Empty, float Speed)
    {
        private const float Gap = 0.8f;

        public double Far => Slots * (Length + Gap) + Headland;

        public static Plan Draw(int seed, double shortest, double longest)
        {
            Dice dice = Dice.Of(seed, 1);
            float length = dice.Chance(0.8) ? 12.2f : 6.1f;
            int slots = (int)(dice.Between(shortest, longest) / (length + Gap));
            float empty = dice.Chance(0.4) ? 0 : dice.Between(0.03, 0.2);
            return new Plan(seed, slots, length, dice.Between(14, 30), empty, dice.Between(7, 11));
        }

        public Route Drive(params (double X, double Y)[] points) => Driver.Through(Speed, TurnRadius, points);

        public Route Aisle(double y, bool backwards) => backwards ? Drive((Far - 25, y), (0, y)) : Drive((0, y), (Far - 25, y));

        public Site Build(params Route[] days)
        {
            const double AisleWidth = 8.5;
            Dice dice = Dice.Of(Seed, 3);
            int rows = (int)((Pitch - AisleWidth) / RowPitch);
            List<Shape> shapes = [];
            for (int block = -BlocksEachSide; block < BlocksEachSide; block++)
            {
                for (int i = 0; i < Slots * rows; i++)
                {
                    if (dice.Chance(Empty)) continue;
                    var centre = new Pose2(
                        (i / rows + 0.5) * (Length + Gap) + 0.1 * dice.Normal(),
                        (block + 0.5) * Pitch + (i % rows - (rows - 1) / 2.0) * RowPitch + 0.05 * dice.Normal(),
                        0);
                    shapes.AddRange(Shape.Box(centre, Length, Width, Material.Container, dice.Between(-1, 1), dice.NextKey()));

                    // The corner castings, which a stack shows above the rows in front of it.
                    foreach (int end in (int[])[1, -1])
                    {
                        Pose2 corner = centre * new Pose2(end * Length / 2, end * Width / 2, 0);
                        shapes.Add(new Shape(corner, 0.05f, Material.Pole, -2, dice.NextKey()) { IsTall = true });
                    }
                }
            }
            return new Site(new World(shapes, []), days) { HasTraffic = false };
        }
    }
}
