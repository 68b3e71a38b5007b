namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, from real places and simulated drives.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-5.46, 5.26, 18.66, 3.08],
        [2.44, -7.81, -7.64, -1.92],
        [-2.9, 22.69, 29.06, 0.27],
        [-1.47, 1.3, 1.44],
    ]);
}
