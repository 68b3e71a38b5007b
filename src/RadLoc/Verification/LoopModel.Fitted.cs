namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, but for the last row. docs/results.md says why.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-5.58, 3.88, 20.05, 2.86],
        [2.15, -7.5, -7.62, -1.92],
        [-3.69, 21.71, 35.68, 0.2],
        [-1.55, 1.5],
    ]);
}
