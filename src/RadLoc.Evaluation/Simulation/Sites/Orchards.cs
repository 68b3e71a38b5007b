namespace RadLoc.Evaluation.Simulation;

/// <summary>Trees of one age on a grid. The lanes between the rows run along x, and lane 0 along the axis.</summary>
internal static class Orchards
{
    /// <summary>Up one lane, down another and 60 m up the first again. The second day drives a lane far from both.</summary>
    public static Site Build(int seed)
    {
        const double Headland = 7, HalfWidth = 90;
        Dice dice = Dice.Of(seed, 1);
        float length = dice.Between(90, 160), pitch = dice.Between(6, 9), spacing = dice.Between(4, 7);
        float crown = dice.Between(0.9, 1.5), missing = dice.Between(0, 0.1), speed = dice.Between(6, 8);
        double back = pitch * (2 + dice.Below(2)), other = -pitch * (4 + dice.Below(3)), far = length + Headland;

        List<Shape> shapes = [];
        for (int row = -(int)(HalfWidth / pitch); row * pitch < HalfWidth; row++)
        {
            for (double x = 0; x <= length; x += spacing)
            {
                if (dice.Chance(missing)) continue;
                var trunk = new Pose2(x + 0.15 * dice.Normal(), (row + 0.5) * pitch + 0.1 * dice.Normal(), 0);
                shapes.Add(new Shape(trunk, crown * dice.Between(0.85, 1.15), Material.Foliage, 0, dice.NextKey()));
                shapes.Add(new Shape(trunk, 0.05f, Material.Pole, -4, dice.NextKey()));
            }
        }

        Route first =
            Driver.Through(speed, 6, (-Headland, 0), (far, 0), (far, back), (-Headland, back), (-Headland, 0), (60, 0));
        Route second = Driver.Through(speed, 6, (0, other), (length, other));
        return new Site(new World(shapes, []), first, second) { HasTraffic = false };
    }
}
