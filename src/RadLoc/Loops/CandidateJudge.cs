using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Scans;
using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>Registers one candidate, as cheaply as what is known of it allows, and has the loop model weigh it.</summary>
internal sealed class CandidateJudge(LoopContext context, LoopModel model)
{
    /// <summary>A fit that is less sure than this in some direction is of no use to a back end.</summary>
    private const double MostSigmaMetres = 0.5;

    /// <summary>Of a scan's cells. In rain and snow about half of them last.</summary>
    private const float LeastLastingShare = 0.2f;

    // Scans speak against a prediction only if it is sure, is on the mapped road itself, and both submaps show something.
    private const double SureMetres = 4;
    private const int LeastCells = 100;

    /// <summary>Correlation finds a peak at a yaw that is this many radians off.</summary>
    private const double YawTolerance = 0.035;

    private Query _query = null!;

    /// <summary>The option <c>max_loop_offset</c> is for a street, and grows with a scene that is much larger.</summary>
    public static double MostOffset(DetectorOptions options, Place query) => options.MaxLoopOffset * Math.Max(1, query.Scale / 2);

    public void MoveTo(Query query)
    {
        _query = query;
        context.Submaps.MoveTo(query.Node, query.Place);
    }

    /// <summary>
    /// Registers and scores the candidate, and returns a loop if it is plausible. The candidate's rejection stands unless that
    /// loop joins a hypothesis.
    /// </summary>
    public (Loop? Loop, bool ScansDisagree) Judge(Candidate candidate, Node node, Prediction? prediction)
    {
        Place match = context.Store.Read(candidate.Row), query = _query.Place;
        Node viewpoint = prediction is null ? node : Facing(node, match, prediction.Pose.Pose);
        double yaw = candidate.Yaw + match.Mount.Yaw;
        Place view = viewpoint == node ? match : context.Store.Read(viewpoint.Row).Under(match.Calibration);
        if (viewpoint != node) match = Submaps.WithScanOf(match, node, view, viewpoint);
        UncertainPose? expected = prediction is null ? null : match.Mount.Inverse() * prediction.Pose * query.Mount;
        double? sureYaw = expected?.Covariance.YawYaw < YawTolerance * YawTolerance ? expected.Value.Pose.Yaw : null;

        Covariance3 skew = SkewOf(match).Plus(SkewOf(query));
        void Register(Alignment radars) =>
            candidate.Register(match, query, radars with { Pose = new(radars.Pose.Pose, radars.Pose.Covariance.Plus(skew)) });

        Alignment found =
            context.Verifier.Correlate(match, query, YawFor(yaw - match.Mount.Yaw, sureYaw), isWhole: sureYaw is not null);
        bool scansFit = found.Score >= Verifier.LeastScanScore;
        Register(scansFit ? found = context.Verifier.Refine(match, found) : found);
        candidate.Rejection = Rejection.WeakCorrelation;
        if (!scansFit && prediction is null) return default;
        if (found.Score >= Verifier.TrustedScanScore && LastViewServes(prediction, candidate.Registered) is { } last)
            return (LoopOf(candidate, node, last.LogOdds, last.LogOddsGivenPose), false);

        Submap around = context.Submaps.Around(viewpoint, view, _query.RowLimit, query.Scale), behind = context.Submaps.OfQuery;
        found = scansFit ? context.Verifier.Compare(around, behind, found) : context.Verifier.Register(around, behind, sureYaw);
        Register(found);
        Evidence evidence = found.Evidence!.Value;
        Belief belief = model.Judge(evidence);
        candidate.Rejection = Math.Min(around.LastingShare, behind.LastingShare) < LeastLastingShare ? Rejection.NoWitness
            : evidence.LeavesOwnScanOut && !belief.Disagrees ? Rejection.LowOverlap
            : evidence.LeavesPoseFree ? Rejection.Unconstrained
            : Rejection.None;
        if (candidate.Rejection != Rejection.None) return default;

        (candidate.Rejection, candidate.ScanLogOdds) = (belief.WorstFault(), belief.LogOdds);
        bool disagrees = belief.Disagrees && Math.Min(around.Count, behind.Count) >= LeastCells
            && expected is { } sure && sure.Pose.Length <= Place.SizeAt(query.Scale) / 2
            && sure.Covariance.WorstSigma <= SureMetres * query.Scale;
        bool isNoLoop = belief.Disagrees && (disagrees || prediction is null);
        return (isNoLoop ? null : LoopOf(candidate, node, belief.LogOdds, belief.LogOddsGivenPose), disagrees);
    }

    /// <summary>
    /// The keyframe of the match's visit that shares most of the query's view. Two radars with a hidden sector that pass in
    /// opposite directions look away from each other when they meet, and at each other some way before or after.
    /// </summary>
    private Node Facing(Node node, Place match, Pose2 expected)
    {
        Place query = _query.Place;
        if (query.HiddenSectors == 0 || match.HiddenSectors == 0 || match.Proxy is not null) return node;
        Pose2 GazeOf(Place place, double yaw) =>
            new Pose2(0, 0, yaw + place.Mount.Yaw) * HiddenSectors.GazeOf(place.HiddenSectors);
        double path = Submap.PathAt(query.Scale);
        Pose2 ahead = GazeOf(query, expected.Yaw).Minus(GazeOf(match, 0)), best = node.Pose * expected.Plus(ahead, path / 2);

        // What a radar that looks forward faces is in the query's own submap already.
        if ((ahead with { Yaw = 0 }).Dot(new Pose2(0, 0, expected.Yaw) * query.Keyframe.FromPrevious) >= 0) return node;
        return node.Session.Nearest(best, node.Travelled - path, node.Travelled + path, path, _query.RowLimit) is { } facing
            && context.Store.Read(facing.Row) is { Peaks: not [], Proxy: null }
                ? facing
                : node;
    }

    /// <summary>
    /// What a scan's pose may be off by, as it was de-skewed at one rate of turn. A fit does not show that. It is next to nothing
    /// at four sweeps a second, and metres for a boat that swings while a slow radar turns.
    /// </summary>
    private Covariance3 SkewOf(Place place)
    {
        const double RadiansPerSquareSecond = 0.0025, PerSquareRadian = 0.3;
        double seconds = context.Options.SweepPeriod, turn = place.Deskewing.Velocity.Yaw * seconds;
        double radians = RadiansPerSquareSecond * seconds * seconds + PerSquareRadian * turn * turn;
        return Covariance3.FromSigmas(radians * Place.SizeAt(place.Scale) * 2 / 3, radians);
    }

    /// <summary>The scans know their own rotation better than odometry does, as the radar's azimuth zero jitters.</summary>
    private static double YawFor(double byRings, double? sureYaw) => sureYaw is not { } yaw ? byRings
        : Math.IEEERemainder(byRings - yaw, Math.PI) is var turn && Math.Abs(turn) < 2 * YawTolerance ? yaw + turn
        : yaw;

    /// <summary>
    /// Submaps that are some metres apart are much the same, so a loop that follows closely shares their verdict. A doubtful
    /// one is not shared: along a corridor, single scans fit at any shift.
    /// </summary>
    private Loop? LastViewServes(Prediction? prediction, UncertainPose loop) =>
        prediction?.By?.LastView is { LogOdds: > 0 } view && !prediction.By.IsDueAt(_query.Node)
        && LoopGraph.IsNear(view, prediction.Match, _query.Node)
        && loop.Covariance.WorstSigma <= MostSigmaMetres * _query.Place.Scale
        && Agreement.Holds(prediction.Pose, loop)
            ? view
            : null;

    private Loop LoopOf(Candidate candidate, Node node, double logOdds, double givenPose)
    {
        UncertainPose loop = candidate.Registered;
        candidate.ScanLogOdds = logOdds;
        bool isNear = loop.Pose.Length <= MostOffset(context.Options, _query.Place),
            isSure = loop.Covariance.WorstSigma <= MostSigmaMetres * _query.Place.Scale;
        if (givenPose > 0 && !(isNear && isSure))
            candidate.Rejection = isNear ? Rejection.Unconstrained : Rejection.TooFarApart;
        return new Loop(node, _query.Node, candidate.Constraint!)
        {
            Noise = loop.Covariance,
            Scale = _query.Place.Scale,
            Model = model,
            LogOdds = (float)logOdds,
            LogOddsGivenPose = (float)givenPose,
            IsNewView = candidate.Evidence is not null,
            MayBePublished = isNear && isSure,
        };
    }
}
