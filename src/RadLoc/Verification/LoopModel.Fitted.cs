namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, from real places and simulated drives.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-5.63, 5.3, 17.91, 3.13],
        [2.97, -9.41, -7.79, -1.75],
        [-3.47, 22.36, 28.3, 0.92],
    ]);
}
