namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, from real places and simulated drives.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-5.57, 3.88, 20.06, 2.84],
        [2.12, -7.5, -7.61, -1.89],
        [-3.7, 21.72, 35.78, 0.21],
        [-1.55, 1.5],
    ]);
}
