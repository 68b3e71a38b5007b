namespace RadLoc.Evaluation.Simulation;

/// <summary>
/// Something that reflects: a face from one end to the other, or, if the material is foliage or a pole, a disc with those
/// ends as its diameter. Shapes with the same texture have the same scatterers.
/// </summary>
internal readonly record struct Shape(Pose2 Centre, float HalfLength, Material Material, float GainDb, long Texture)
{
    /// <summary>Metres a second over the ground, along the world's x.</summary>
    public float VelocityX { get; init; }

    public float VelocityY { get; init; }

    /// <summary>Whether much of it shows above what stands in front of it.</summary>
    public bool IsTall { get; init; }

    /// <summary>The four faces of a box, whose y axes point out of it. The centre's x axis runs along its length.</summary>
    public static IEnumerable<Shape> Box(Pose2 centre, float length, float width, Material material, float gainDb, long texture)
    {
        for (int side = 0; side < 4; side++)
        {
            var (across, along) = side % 2 == 0 ? (width, length) : (length, width);
            Pose2 face = centre * new Pose2(0, 0, side * Math.PI / 2) * new Pose2(0, across / 2, 0);
            yield return new Shape(face, along / 2, material, gainDb, texture + side);
        }
    }

    public static IEnumerable<Shape> Car(Pose2 centre, Dice dice) => dice.Chance(0.15)
        ? Box(centre, dice.Between(5.5, 8), 2.2f, Material.Van, dice.Between(-3, 3), dice.NextKey())
        : Box(centre, dice.Between(3.8, 4.8), 1.8f, Material.Car, dice.Between(-4, 4), dice.NextKey());
}

/// <summary>How a kind of surface answers the radar. Levels are decibels above the noise, for one scatterer 20 m away.</summary>
/// <param name="DiffuseDb">The rough surface itself.</param>
/// <param name="FeatureDb">Corners, window frames, posts and the like.</param>
/// <param name="FeaturesPerMetre">How many of those there are.</param>
/// <param name="FlashDb">The mirror-like flash where the beam meets a face squarely.</param>
/// <param name="LossDb">What the beam loses on its way through and back. Low things let much of it pass above.</param>
/// <param name="ReliefMetres">How far its scatterers stray from its outline, as a standard deviation.</param>
internal sealed record Material(
    float DiffuseDb, float FeatureDb, float FeaturesPerMetre, float FlashDb, float LossDb, float ReliefMetres)
{
    public static readonly Material Facade = new(29, 43, 0.35f, 52, 32, 0.15f);
    public static readonly Material BareWall = new(31, 0, 0, 52, 60, 0.02f);
    public static readonly Material Container = new(24, 42, 0.08f, 50, 6, 0.04f);
    public static readonly Material Fence = new(24, 38, 0.4f, 38, 7, 0.06f);
    public static readonly Material Car = new(19, 38, 0.5f, 46, 7, 0.2f);
    public static readonly Material Van = new(27, 44, 0.5f, 60, 26, 0.1f);
    public static readonly Material Foliage = new(25, 0, 0, 0, 10, 0.3f) { IsRound = true };
    public static readonly Material Pole = new(46, 0, 0, 0, 0, 0) { IsRound = true };

    public bool IsRound { get; private init; }
}
