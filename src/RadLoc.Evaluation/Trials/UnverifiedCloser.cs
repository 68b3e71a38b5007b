using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Verification;

namespace RadLoc.Evaluation.Trials;

/// <summary>For comparing with place recognisers: of those that tie for first, the one that correlates best is a loop.</summary>
internal sealed class UnverifiedCloser(IKeyframeStore store, Verifier verifier) : ILoopCloser
{
    /// <summary>The ranking weighs far returns, so it tells twin streets apart better than the correlation does.</summary>
    private const float Tie = 1.1f;

    public List<LoopStatus> Close(Query query, List<Candidate> shortlist)
    {
        (Candidate Candidate, Place Match, Alignment Coarse)? best = null;
        foreach (Candidate candidate in shortlist.Take(VerifiedCloser.MostRegistered)
            .Where(place => place.Distance <= Tie * shortlist[0].Distance))
        {
            Place match = store.Read(candidate.Row);
            Alignment coarse = verifier.Correlate(match, query.Place, candidate.Yaw, isWhole: false);
            candidate.Register(match, query.Place, coarse);
            candidate.Rejection = Rejection.Outscored;
            if (!(best?.Coarse.Score >= coarse.Score)) best = (candidate, match, coarse);
        }
        if (best is not var (winner, place, alignment)) return [];
        winner.Rejection = Rejection.None;
        return [new LoopStatus(winner.Register(place, query.Place, verifier.Refine(place, alignment)), LoopState.Accepted)];
    }
}
