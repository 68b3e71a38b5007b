namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, from simulated drives alone.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-5.4, 5.93, 11.77, 5.2],
        [6.04, 3.28, -15.35, -5.99, 0.29, -1.47],
        [-6.09, 28.24, 20.85, 1.82],
    ]);
}
