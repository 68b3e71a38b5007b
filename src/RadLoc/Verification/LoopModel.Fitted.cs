namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, from simulated drives alone.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-3.72, 5.39, 8.22, 4.14],
        [5.65, 2.73, -14.8, -6.08, 0.53, -1.5],
        [-6.36, 28.66, 25.67, 1.82],
    ]);
}
