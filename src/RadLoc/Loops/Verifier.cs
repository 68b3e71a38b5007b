using RadLoc.Odometry;
using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Loops;

/// <summary>Registers one candidate and puts it through the tests that need no other loop, cheapest first.</summary>
internal sealed class Verifier(
    DetectorOptions options, IKeyframeStore store, Route route, Registrar registrar, Consensus consensus)
{
    private const double WitnessMetres = 5, WitnessReachMetres = 15;

    public Rejection Judge(Candidate candidate, Place query, int rowLimit)
    {
        Place match = store.Read(candidate.Row);
        registrar.SetQuery(query.Peaks);
        CoarsePose coarse = registrar.Correlate(match.Peaks, candidate.Yaw);
        candidate.Register(match, query, new UncertainPose(coarse.Pose, Registrar.CoarseCovariance), coarse.Score);
        if (!options.Additions.HasFlag(Additions.Verification))
        {
            Refine();
            return Rejection.None;
        }

        Evidence needed = consensus.NeededFor(candidate);
        if (needed.Judge(coarse, options.MaxLoopOffset) is var early and not Rejection.None) return early;
        if (!consensus.FitsOdometry(candidate)) return Rejection.ContradictsOdometry;

        if (needed.Judge(Refine()) is var late and not Rejection.None) return late;
        return HasWitness(candidate, query, rowLimit, needed.MinWitnessScore) ? Rejection.None : Rejection.NoWitness;

        // Overlap needs the refined pose, so switching refinement off changes only the pose that is reported.
        FinePose Refine()
        {
            FinePose fine = registrar.Refine(match.Peaks, coarse.Pose);
            if (options.Additions.HasFlag(Additions.Refinement)) candidate.Register(match, query, fine.Estimate, coarse.Score);
            return fine;
        }
    }

    /// <summary>
    /// Reflections and sampling patterns travel with the vehicle, so two like streets can fit where the two radars are
    /// abreast. Only the same street also fits a keyframe some metres from the match, at the pose that the loop implies.
    /// </summary>
    private bool HasWitness(Candidate candidate, Place query, int rowLimit, float minScore)
    {
        Pose2 queryPose = candidate.Match.Pose * candidate.Loop!.Pose;
        int[] rows = [.. route.Around(candidate.Row, WitnessReachMetres, rowLimit)
            .Where(row => candidate.Match.Pose.To(route[row].Pose).Length >= WitnessMetres
                && Math.Abs(route[row].Pose.To(queryPose).X) >= WitnessMetres / 2)];
        if (rows.Length == 0) return false;

        int nearest = rows.MinBy(row => route[row].Pose.To(queryPose).Length);
        Place witness = store.Read(nearest);
        Pose2 expected = (route[nearest].Pose * witness.Mount).To(queryPose * query.Mount);

        // The scans know their own rotation better than odometry does, as the radar's azimuth zero jitters.
        double correction = Math.IEEERemainder(registrar.Rings.Compare(witness.Rings).Yaw - expected.Yaw, Math.PI);
        CoarsePose found = registrar.CorrelateAt(witness.Peaks, expected.Yaw + (Math.Abs(correction) < 0.07 ? correction : 0));
        return found.Score >= minScore
            && DriftModel.Allows(expected, found.Pose, candidate.Match.PathTo(route[nearest]), options.OdometryDrift);
    }
}
