using RadLoc.Storage;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Metrics;

/// <summary>
/// A truth held against the run that it is to score. What is certain is converted. Anything else that is wrong leaves no truth,
/// because a score from it would blame the loops.
/// </summary>
/// <param name="Truth">Null if it cannot score the run.</param>
/// <param name="Corrections">What was converted, each worded to follow the truth's name.</param>
/// <param name="Refusal">Why there is no truth, worded likewise.</param>
internal sealed record TruthCheck(Trajectory? Truth, IReadOnlyList<string> Corrections, string? Refusal = null)
{
    /// <summary>No mistake is looked for in a fit as good as this. Real truths and odometries agree to 0.02 to 0.06.</summary>
    private const double GoodMisfit = 0.03, BadMisfit = 0.35;

    /// <summary>Another reading of the truth is believed if it leaves no more than this share of the misfit.</summary>
    private const double FarBetter = 0.55;

    /// <summary>In seconds. The tolerance covers a stamp at another instant of the sweep.</summary>
    private const double ClockTolerance = 0.4, ClockReach = 60;

    /// <summary>Fewer pieces fit some other part of a long truth by chance.</summary>
    private const int FewestPiecesForClock = 5;

    private const int GpsAhead = 18, AtomicAhead = 37, Hour = 3600, Week = 604_800, GpsEpoch = 315_964_800;

    public const string NoOverlap = "covers none of the scans. Is it of this drive?";
    private const string Geographic =
        "holds latitude and longitude, not metres. Name its columns in a header, such as timestamp,latitude,longitude";

    public static TruthCheck Of(Trajectory truth, IReadOnlyList<ScanPose> run)
    {
        List<string> findings = [];
        TruthCheck Refused(string reason) => new(null, findings, reason);

        StampedPose[][] pieces = PathFit.PiecesOf(run);
        PathFit? fit = PathFit.Of(pieces, truth, 0);
        if (fit is { Scale: < 1e-4 } && truth.Poses.All(pose => Math.Max(Math.Abs(pose.Pose.X), Math.Abs(pose.Pose.Y)) <= 360))
            return Refused(fit.Scale < 1e-9 ? "stands still while the vehicle moves" : Geographic);

        // The run's stamps are on the odometry's clock. Where that is far off, a sound truth is on the scans'.
        if (run is [.., { TimeOffset: > ClockTolerance or < -ClockTolerance } last]
            && Stamps.FromSeconds(last.TimeOffset) is var offsetNs && PathFit.Of(pieces, truth, -offsetNs) is { } onScans
            && (fit is null || Badness(onScans) < FarBetter * Badness(fit)))
            (truth, fit) = (truth.With(pose => pose with { StampNs = pose.StampNs + offsetNs }), onScans);

        bool doubtsClock = pieces.Length >= FewestPiecesForClock && (fit is null || Badness(fit) > GoodMisfit);
        if (doubtsClock && BetterClock(pieces, truth, fit) is var (ahead, better))
        {
            if (KnownClock(ahead) is not var (seconds, name))
            {
                return Refused($"follows the drive only if its clock is {Math.Abs(ahead):0.0#} s " +
                    $"{(ahead > 0 ? "ahead of" : "behind")} the drive's. Put its stamps on the odometry's clock");
            }
            findings.Add(
                $"is {Math.Abs(seconds)} s {(seconds > 0 ? "ahead of" : "behind")} the drive, {name}. That is corrected");
            truth = truth.With(pose => pose with { StampNs = pose.StampNs - seconds * Stamps.Second });
            fit = PathFit.Of(pieces, truth, 0) ?? better;
        }
        if (fit is null) return run.Any(scan => truth.At(scan.StampNs) is not null) ? new(truth, findings) : Refused(NoOverlap);

        if (fit.Misfit > GoodMisfit && fit.MirroredMisfit < FarBetter * fit.Misfit)
        {
            return Refused("turns left where the run turns right. " +
                "Check whether its x and y are swapped, as in north-east-down, and check z_down and clockwise");
        }
        if (fit.Misfit > BadMisfit)
            return Refused("has another shape than the run. It is of another drive, or the odometry has failed throughout");
        if (fit.Scale is < 0.8 or > 1.25)
        {
            if (MetricUnit(fit.Scale) is not var (perMetre, unit)) return Refused(WrongScale(fit.Scale));
            findings.Add($"is in {unit}, and is converted to metres");
            truth = truth.With(
                given => given with { Pose = new Pose2(given.Pose.X / perMetre, given.Pose.Y / perMetre, given.Pose.Yaw) });
        }
        if (truth.HasHeading && HeadingFault(truth, fit) is { } fault)
        {
            findings.Add($"{fault}, so only its positions are used");
            truth = truth.WithoutHeadings();
        }
        return new TruthCheck(truth, findings);
    }

    /// <summary>The seconds by which the truth is ahead, if another clock fits far better than the run's own.</summary>
    private static (double Seconds, PathFit Fit)? BetterClock(StampedPose[][] pieces, Trajectory truth, PathFit? asGiven)
    {
        int fewest = Math.Max(FewestPiecesForClock, (asGiven?.Pieces ?? pieces.Length / 2) / 2);
        (double Seconds, PathFit Fit)? Best(IEnumerable<double> offsets) =>
            (from seconds in offsets
             let fit = PathFit.Of(pieces, truth, Stamps.FromSeconds(seconds))
             where fit?.Pieces >= fewest
             orderby Math.Round(Badness(fit), 3), KnownClock(seconds) is null, Math.Abs(seconds)
             select ((double, PathFit)?)(seconds, fit)).FirstOrDefault();
        static IEnumerable<double> Around(double centre, double reach, double step) =>
            Enumerable.Range(0, 2 * (int)(reach / step) + 1).Select(i => centre + (i - (int)(reach / step)) * step);

        // Time zones and GPS's own epochs come first. Failing those, the truth may count from its own start.
        long start = pieces[0][0].StampNs / Stamps.Second;
        double[] origins =
        [
            .. Around(0, 14 * Hour, Hour / 2), -GpsEpoch, -GpsEpoch - (start - GpsEpoch + GpsAhead) / Week * Week,
        ];
        IEnumerable<double> known = origins.SelectMany(origin => new[] { origin, origin + GpsAhead, origin + AtomicAhead });
        IEnumerable<double> near = Around(asGiven is null ? truth.Poses[0].StampNs / Stamps.Second - start : 0, ClockReach, 0.5);
        if (asGiven is null) near = near.Concat(Around(0, ClockReach, 0.5));
        if (Best(known.Concat(near)) is not var (coarse, _)) return null;

        var (ahead, best) = Best(Around(coarse, 0.5, 0.05))!.Value;
        double before = asGiven is null ? BadMisfit : Math.Min(BadMisfit, Badness(asGiven));
        return Math.Abs(ahead) > ClockTolerance && Badness(best) < FarBetter * before ? (ahead, best) : null;
    }

    /// <summary>Whatever its unit and its handedness. Any two straight roads have one shape, but not at one speed.</summary>
    private static double Badness(PathFit fit) =>
        double.Hypot(Math.Min(fit.Misfit, fit.MirroredMisfit), Math.Log(fit.Scale / (MetricUnit(fit.Scale)?.PerMetre ?? 1)) / 2);

    /// <summary>The offsets that two clocks have by definition. The leap seconds are those since 2017.</summary>
    private static (long Seconds, string Name)? KnownClock(double ahead)
    {
        long whole = (long)Math.Round(ahead), sinceGps = whole + GpsEpoch - GpsAhead;
        string? name = Math.Abs(whole) switch
        {
            GpsAhead => "as GPS time is from UTC",
            AtomicAhead => "as TAI is from UTC",
            > 0 and <= 14 * Hour when whole % (Hour / 2) == 0 => "as one time zone is from another",
            >= GpsEpoch - GpsAhead when sinceGps % Week == 0 => "as it counts GPS seconds",
            _ => null,
        };
        return name is not null && Math.Abs(ahead - whole) <= ClockTolerance ? (whole, name) : null;
    }

    private static (double PerMetre, string Name)? MetricUnit(double scale) =>
        new (double PerMetre, string Name)?[] { (1000, "millimetres"), (100, "centimetres"), (0.001, "kilometres") }
            .FirstOrDefault(unit => scale / unit!.Value.PerMetre is > 0.9 and < 1.1);

    // A wrong range_resolution can give a ratio like that of feet, so feet are not certain.
    private static string WrongScale(double scale) => $"moves {scale:G3} times as far as the run. " +
        (scale * 0.3048 is > 0.9 and < 1.1 ? "If it is in feet, say so in its header, as in 'x [ft]'" : "Give it in metres") +
        ", or else check the odometry's unit and range_resolution";

    private static string? HeadingFault(Trajectory truth, PathFit fit)
    {
        double Share(double degrees) =>
            fit.HeadingErrors.Average(error => Math.Abs(error) > double.DegreesToRadians(degrees) ? 1.0 : 0);
        if (truth.Poses.All(pose => pose.Pose.Yaw == truth.Poses[0].Pose.Yaw) && Share(5) > 0.02) return "has no headings";
        if (Share(30) < 0.2 && Share(10) < 0.6) return null;

        double sin = fit.HeadingErrors.Average(Math.Sin), cos = fit.HeadingErrors.Average(Math.Cos);
        return double.Hypot(sin, cos) > 0.9
            ? $"faces {double.RadiansToDegrees(Math.Atan2(sin, cos)):F0} degrees left of the odometry's frame"
            : "has headings that do not turn with the vehicle";
    }
}
