using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Trials;

namespace RadLoc.Evaluation.Fitting;

/// <summary>
/// The simulated drives that the loop model is fitted on, and those that it is judged on. No real drive is among them.
/// </summary>
internal static class TrainingSet
{
    public static readonly int[] FitSeeds = [1, 2, 3, 4, 5, 6], HeldOutSeeds = [101, 102, 103];

    /// <summary>
    /// No evidence tells an exact copy from its original, so those kinds are left out. Odometry, rivals and later driving
    /// deal with them.
    /// </summary>
    public static IEnumerable<string> Kinds => DriveCatalogue.Kinds.Except(["exact-twins", "roundabout"]);

    public static Example[] ExamplesOf(IEnumerable<int> seeds, int threads) =>
    [
        .. Cores.Map([.. from kind in Kinds from seed in seeds select (kind, seed)], threads, drive =>
        {
            using DriveSeries series = DriveCatalogue.Open(drive.kind, drive.seed);
            return Examples.Of(series);
        }).SelectMany(examples => examples),
    ];
}
