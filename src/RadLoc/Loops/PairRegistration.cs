using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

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
    /// <summary>The paper's method keeps no peaks for the loop model to judge by, so its correlation alone decides.</summary>
    private const float PaperScore = 24;

    public static PairRegistration Of(PolarScan matchScan, PolarScan queryScan, DetectorOptions options)
    {
        FloatImage.LimitThreads(options.Threads);
        using var registrar = new Registrar();
        Describer describer = Pipeline.For(options).NewDescriber(options, registrar);
        var keyframe = new Keyframe
        {
            Id = default,
            ScanStampNs = 0,
            Pose = default,
            FromPrevious = default,
            FromPreviousCovariance = default,
        };
        Place Describe(PolarScan scan) => describer.Describe(describer.Reduce(scan, []), default, keyframe);
        PairRegistration Result(UncertainPose radars, float score, Rejection rejection)
        {
            UncertainPose vehicles = options.Mount * radars * options.Mount.Inverse();
            return new PairRegistration(vehicles.Pose, vehicles.Covariance, score, rejection);
        }

        Place match = Describe(matchScan), query = Describe(queryScan);
        if (options.IsPaper)
        {
            using var paper = new PaperRegistrar(options.PaperRotation);
            CoarsePose found = paper.Register(match.Image, query.Image);
            Rejection gate = found.Score < PaperScore ? Rejection.WeakCorrelation
                : 2 * found.RunnerUp > found.Score ? Rejection.Ambiguous
                : Rejection.None;
            return Result(new UncertainPose(found.Pose, PaperRegistrar.Covariance), found.Score, gate);
        }

        registrar.SetQuery(query.Peaks);
        CoarsePose coarse = registrar.Search(match.Peaks, match.Rings, query.Rings);
        using var verifier = new Verifier(registrar);
        var submaps = new SubmapBuilder();
        Alignment scans = verifier.Refine(match, new Alignment(new(coarse.Pose, registrar.CoarseCovariance), coarse.Score));
        if (scans.Score < Verifier.LeastScanScore) return Result(scans.Pose, scans.Score, Rejection.WeakCorrelation);

        Alignment judged = verifier.Compare(submaps.Build([new(match, default)]), submaps.Build([new(query, default)]), scans);
        Belief belief = LoopModel.Fitted.Judge(judged.Evidence!.Value);
        bool isSure = belief.Probability >= HypothesisTracker.LeastProbability;
        return Result(judged.Pose, judged.Score, isSure ? Rejection.None : belief.WorstFault());
    }
}
