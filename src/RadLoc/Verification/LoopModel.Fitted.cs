namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, from simulated drives alone.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-5.42, 5.92, 12.77, 5.1],
        [5.54, 3.15, -14.77, -5.88, 0.36, -1.35],
        [-6.04, 28.87, 24.5, 1.65],
    ]);
}
