namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-5.63, 3.89, 20.26, 2.88],
        [2.16, -7.51, -7.61, -1.93],
        [-3.7, 21.75, 35.73, 0.2],
        [-1.67, 1.36],
    ]);
}
