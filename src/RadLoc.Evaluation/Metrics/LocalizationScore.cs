using MathNet.Numerics.Statistics;
using RadLoc.Storage.Results;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Metrics;

/// <summary>Scans in a row that have no pose, after the first that had one.</summary>
/// <param name="FromS">Seconds since the first scan.</param>
/// <param name="Seconds">Until the next pose, or the end.</param>
/// <param name="Metres">Driven meanwhile.</param>
/// <param name="Scans">How many.</param>
internal sealed record LostStretch(double FromS, double Seconds, double Metres, int Scans);

/// <summary>What a site's engineer accepts a localiser by. A figure is null where there is no pose to take it of.</summary>
/// <param name="Availability">The share of the scans that have a pose.</param>
/// <param name="FirstPoseS">Seconds from the first scan.</param>
/// <param name="FirstPoseM">Metres driven by then.</param>
/// <param name="LostStretches">In order.</param>
/// <param name="Jumps">Steps between two scans' poses that are over <see cref="JumpMetres"/> off the estimated motion.</param>
/// <param name="LargestJumpM">Also if it is less than that.</param>
/// <param name="MedianSigmaM">Along each pose's worst direction.</param>
/// <param name="LargestSigmaM">Likewise.</param>
internal sealed record LocalizationScore(
    double Availability, double? FirstPoseS, double? FirstPoseM, IReadOnlyList<LostStretch> LostStretches, int Jumps,
    double? LargestJumpM, double? MedianSigmaM, double? LargestSigmaM)
{
    public const double JumpMetres = 0.5;

    /// <summary>Null unless a truth covers some of the poses.</summary>
    public LocalizationError? Error { get; init; }

    public static LocalizationScore Of(IReadOnlyList<LocalizedScan> scans)
    {
        double Seconds(LocalizedScan scan) => Math.Round((scan.StampNs - scans[0].StampNs) * 1e-9, 3);
        List<LostStretch> lost = [];
        List<double> jumps = [];
        int first = -1, last = -1;
        for (int i = 0; i <= scans.Count; i++)
        {
            if (i < scans.Count && scans[i].Estimate is null) continue;
            if (last >= 0 && i > last + 1)
            {
                (LocalizedScan from, LocalizedScan to) = (scans[last + 1], scans[Math.Min(i, scans.Count - 1)]);
                lost.Add(new(Seconds(from), Math.Round(Seconds(to) - Seconds(from), 3), Math.Round(to.Metres - from.Metres, 1),
                    i - last - 1));
            }
            if (i == scans.Count) break;
            if (last >= 0 && i == last + 1 && scans[i].Step is { } step)
                jumps.Add((scans[last].Estimate!.Value.Pose * step).To(scans[i].Estimate!.Value.Pose).Length);
            (first, last) = (first < 0 ? i : first, i);
        }

        double[] sigmas = [.. scans.Select(scan => scan.Estimate?.Covariance.WorstSigma).OfType<double>()];
        return first < 0 ? new(0, null, null, [], 0, null, null, null) : new(
            Math.Round((double)sigmas.Length / scans.Count, 4), Seconds(scans[first]), Math.Round(scans[first].Metres, 1), lost,
            jumps.Count(jump => jump > JumpMetres), Math.Round(jumps.DefaultIfEmpty().Max(), 3), Math.Round(sigmas.Median(), 3),
            Math.Round(sigmas.Max(), 3));
    }
}

/// <summary>The poses that were given, against a truth.</summary>
/// <param name="Poses">How many of them it covers.</param>
/// <param name="AlignedByMap">
/// Whether the truth covers the map's keyframes too, and so was aligned to those. Otherwise it was aligned to the poses, which
/// hides an error that they all share.
/// </param>
/// <param name="RmsM">Of the position.</param>
/// <param name="LargestM">Likewise.</param>
/// <param name="WithinOneMetre">A share of the poses.</param>
/// <param name="UnalignedRmsM">For a truth that is in the map's frame.</param>
internal sealed record LocalizationError(
    int Poses, bool AlignedByMap, double RmsM, double LargestM, double WithinOneMetre, double UnalignedRmsM)
{
    /// <summary>Keyframes that span fewer metres do not give the heading of the map.</summary>
    private const double ShortestBaseline = 20;

    /// <summary>Each pose's error, by the metres travelled.</summary>
    internal IReadOnlyList<(double Metres, double Error)> Along { get; private init; } = [];

    /// <param name="scans">Of the run.</param>
    /// <param name="truth">On their clock.</param>
    /// <param name="map">The keyframes' poses.</param>
    public static LocalizationError? Of(IEnumerable<LocalizedScan> scans, Trajectory truth, IEnumerable<StampedPose> map)
    {
        (double Metres, Pose2 Given, Pose2 True)[] poses = [.. from scan in scans
                                                               let known = truth.At(scan.StampNs)
                                                               where scan.Estimate is not null && known is not null
                                                               select (scan.Metres, scan.Estimate!.Value.Pose, known.Value)];
        if (poses is []) return null;
        (Pose2 Given, Pose2 True)[] keyframes =
            [.. from keyframe in map let known = truth.At(
                keyframe.StampNs) where known is not null select (keyframe.Pose, known.Value)];
        bool byMap = keyframes.Any(keyframe => keyframes[0].Given.To(keyframe.Given).Length > ShortestBaseline);
        Pose2 truthFromMap = TrajectoryError.Align(byMap ? keyframes : [.. poses.Select(pose => (pose.Given, pose.True))]);

        double[] errors = [.. poses.Select(pose => pose.True.To(truthFromMap * pose.Given).Length)];
        return new(
            poses.Length, byMap, Math.Round(errors.RootMeanSquare(), 4), Math.Round(errors.Max(), 4),
            Math.Round(errors.Average(error => error < 1 ? 1.0 : 0), 4),
            Math.Round(poses.Select(pose => pose.True.To(pose.Given).Length).RootMeanSquare(), 4))
        {
            Along = [.. poses.Select(pose => pose.Metres).Zip(errors)],
        };
    }

    public string Describe() => $"{RmsM:F2} m RMS and {LargestM:F2} m at worst over {Poses} poses, with the truth aligned to " +
        (AlignedByMap ? "the map" : "them, which hides an offset that they share");
}
