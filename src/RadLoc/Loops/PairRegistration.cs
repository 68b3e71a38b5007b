using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Loops;

/// <summary>
/// Two scans registered on their own: with no motion to de-skew by, and no odometry or neighbours to verify by.
/// </summary>
/// <param name="Pose">Of the query in the match's frame, with the mount applied.</param>
/// <param name="Covariance">Of the pose.</param>
/// <param name="Score">The correlation peak's height, in standard deviations.</param>
/// <param name="Rejection">Why the scans are not taken for one place.</param>
internal sealed record PairRegistration(Pose2 Pose, Covariance3 Covariance, float Score, Rejection Rejection)
{
    public static PairRegistration Of(PolarScan matchScan, PolarScan queryScan, DetectorOptions options)
    {
        FloatImage.LimitThreads(options.Threads);
        using var registrar = new Registrar(options.Additions);
        var describer = new Describer(options, registrar);
        var keyframe = new Keyframe
        {
            Id = default,
            ScanStampNs = 0,
            Pose = default,
            FromPrevious = default,
            FromPreviousCovariance = default,
        };
        Place Describe(PolarScan scan) => describer.Describe(describer.Reduce(scan, new Sweep()), default, keyframe);
        PairRegistration Result(UncertainPose radars, float score, Rejection rejection)
        {
            UncertainPose vehicles = options.Mount * radars * options.Mount.Inverse();
            return new PairRegistration(vehicles.Pose, vehicles.Covariance, score, rejection);
        }

        Place match = Describe(matchScan), query = Describe(queryScan);
        Evidence needed = Evidence.Unbounded;
        if (options.IsPaper)
        {
            using var paper = new PaperRegistrar(options.PaperRotation);
            CoarsePose found = paper.Register(match.Image, query.Image);
            return Result(
                new UncertainPose(found.Pose, PaperRegistrar.Covariance),
                found.Score,
                needed.Judge(found, double.PositiveInfinity));
        }

        CoarsePose coarse = registrar.Search(match.Peaks, match.Rings, query.Rings);
        FinePose fine = registrar.Refine(match.Peaks, coarse.Pose);
        Rejection early = needed.Judge(coarse, double.PositiveInfinity);
        return Result(fine.Estimate, coarse.Score, early == Rejection.None ? needed.Judge(fine) : early);
    }
}
