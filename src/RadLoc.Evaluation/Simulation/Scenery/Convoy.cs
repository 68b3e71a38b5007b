namespace RadLoc.Evaluation.Simulation;

/// <summary>
/// Lanes of lorries that move as one body. Beside the vehicle they can fill more of a scan than the world does.
/// </summary>
/// <param name="Path">The pose of their middle over time. The vehicle's own route keeps them beside it.</param>
/// <param name="Lanes">Metres to the left of that pose.</param>
internal sealed record Convoy(Route Path, params double[] Lanes)
{
    private const int LorriesEachWay = 4;
    private const float Spacing = 19, Width = 2.4f;

    /// <summary>They stand and wait until the path has come this far.</summary>
    public double FromMetres { get; init; }

    public IEnumerable<Shape> At(long stampNs, long key)
    {
        const long StepNs = 50_000_000;
        Pose2 middle = MiddleAt(stampNs), moved = MiddleAt(stampNs + StepNs).Minus(MiddleAt(stampNs - StepNs));
        float Speed(double metres) => (float)(metres / (2e-9 * StepNs));
        return Lanes.SelectMany((left, lane) => Lane(middle, left, Dice.Of(key, lane)))
            .Select(face => face with { VelocityX = Speed(moved.X), VelocityY = Speed(moved.Y) });
    }

    private Pose2 MiddleAt(long stampNs) => Path.MetresAt(stampNs) < FromMetres ? Path.Along(FromMetres) : Path.At(stampNs);

    private static IEnumerable<Shape> Lane(Pose2 middle, double left, Dice dice)
    {
        for (int i = -LorriesEachWay; i <= LorriesEachWay; i++)
        {
            Pose2 centre = middle * new Pose2(i * Spacing + dice.Between(-1, 1), left, 0);
            foreach (Shape face in Shape.Box(centre, dice.Between(4.5, 16), Width, Material.Van, 0, dice.NextKey()))
                yield return face;
        }
    }
}
