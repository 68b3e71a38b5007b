using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Verification;

namespace RadLoc.Fitting;

/// <summary>One turn of a radar whose true pose is known.</summary>
/// <param name="StampNs">The middle of the sweep.</param>
/// <param name="Truth">The radar's pose then.</param>
/// <param name="Odometry">What its odometry says, if it has any.</param>
/// <param name="Scan">Draws or renders it.</param>
internal sealed record TrueSweep(long StampNs, Pose2 Truth, Pose2? Odometry, Func<PolarScan> Scan);

/// <summary>Days of driving in one place, real or simulated, with their truth.</summary>
internal sealed record Course(string Name, IReadOnlyList<TrueSweep[]> Days, DetectorOptions Options)
{
    /// <summary>With <see cref="FalseDegrees"/>, the error from which the truth can tell that a loop is false.</summary>
    public double FalseMetres { get; init; } = 3;

    public double FalseDegrees { get; init; } = 10;

    /// <summary>What its runs are judged by.</summary>
    public LoopModel Model { get; init; } = LoopModel.Fitted;

    public static Course Of(DriveSeries series) => new(
        series.Name,
        [.. series.Days.Select(day => day.Truth.Select((truth, index) =>
            new TrueSweep(truth.StampNs, truth.Pose * day.Radar.Mount, null, () => day.Scan(index))).ToArray())],
        series.Options with { Mount = default });

    public bool IsRight(Pose2 truth, Pose2 found) => PoseError.Between(truth, found).IsWithin(FalseMetres, FalseDegrees);

    public bool IsTrue(LoopConstraint loop) => IsRight(TruthAt(loop.Match.StampNs).To(TruthAt(loop.Query.StampNs)), loop.Pose);

    /// <summary>The radar's pose at any instant of one of the days.</summary>
    public Pose2 TruthAt(long stampNs)
    {
        TrueSweep[] day = Days.MinBy(day => Math.Max(day[0].StampNs - stampNs, stampNs - day[^1].StampNs))!;
        int after = Array.BinarySearch(day, day[0] with { StampNs = stampNs }, ByStamp);
        after = Math.Clamp(after < 0 ? ~after : after, 1, day.Length - 1);
        var (a, b) = (day[after - 1], day[after]);
        return a.Truth.Towards(b.Truth, (double)(stampNs - a.StampNs) / (b.StampNs - a.StampNs));
    }

    /// <summary>Only these stretches of the first day's sweeps, each as a day of its own.</summary>
    public Course Cut(params Range[] stretches) => this with { Days = [.. stretches.Select(stretch => Days[0][stretch])] };

    private static Comparer<TrueSweep> ByStamp { get; } = Comparer<TrueSweep>.Create((a, b) => a.StampNs.CompareTo(b.StampNs));
}
