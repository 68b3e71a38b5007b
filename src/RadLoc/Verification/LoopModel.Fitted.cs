namespace RadLoc.Verification;

internal sealed partial record LoopModel
{
    /// <summary>Written by scripts/fit-loop-model, from simulated drives alone.</summary>
    public static LoopModel Fitted { get; } = new(
    [
        [-6.08, 6.59, 13.09, 6.25],
        [5.62, 3.09, -13.97, -5.23, -0.37, -1.61],
        [-5.92, 27.22, 26.5, 1.8],
    ]);
}
