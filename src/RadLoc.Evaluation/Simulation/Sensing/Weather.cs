namespace RadLoc.Evaluation.Simulation;

/// <summary>What the weather does to the radar. The figures are a model, not fitted to recordings.</summary>
/// <param name="Name">As the user gives it.</param>
/// <param name="RadomeLossDb">Lost in water or slush on the radome.</param>
/// <param name="LossDbPerMetre">Lost in the air, there and back.</param>
/// <param name="ClutterDb">The echo of drops or flakes 10 m away, above the noise.</param>
/// <param name="CoverDb">How much a wet or snowy cover changes each scatterer, as a standard deviation.</param>
/// <param name="BlockedDb">The further loss in the sector where snow has gathered on the radome.</param>
internal sealed record Weather(
    string Name, float RadomeLossDb, float LossDbPerMetre, float ClutterDb, float CoverDb, float BlockedDb)
{
    public static readonly Weather Clear = new("clear", 0, 0, float.NegativeInfinity, 0, 0);
    public static readonly Weather Rain = new("rain", 4, 0.02f, 7, 2, 0);
    public static readonly Weather Snow = new("snow", 3, 0.015f, 5, 4.5f, 12);
    public static readonly IReadOnlyList<Weather> All = [Clear, Rain, Snow];
}
