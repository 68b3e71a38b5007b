namespace RadLoc.Hypotheses;

/// <summary>Two hypotheses are rivals if they put the same stretch of a drive in places that are known to be different.</summary>
internal static class Rivalry
{
    /// <summary>Between two that both fit well, it is chance which fits better, and no length of driving settles it.</summary>
    public const double MaxRivalLogOdds = 2 * HypothesisTracker.AcceptLogOdds;

    /// <summary>What settles it is that one goes on fitting after the other has stopped.</summary>
    private const double LogOddsPerMetreAlone = 0.15;

    /// <summary>Two that differ by less than about 2.5 m and 6 degrees are two measurements of one place.</summary>
    private static readonly Covariance3 SamePlace = Covariance3.FromSigmas(0.6, 0.025);

    /// <summary>The odds of the other, if it is a rival of the claim, and otherwise zero.</summary>
    public static double OddsAgainst(Hypothesis claim, Hypothesis other)
    {
        Loop ours = claim.Last, theirs = other.Last;
        if (claim == other || other.Loops[0].Query.Travelled > ours.Query.Travelled
            || theirs.Query.Travelled < claim.Loops[0].Query.Travelled - Hypothesis.ViewMetres)
            return 0;
        double logOdds = Math.Min(other.LogOdds, MaxRivalLogOdds) - LogOddsPerMetreAlone * claim.ClearMetresAfter(theirs.Query);
        if (logOdds < -HypothesisTracker.AcceptLogOdds
            || new PathSearch(ours.Match, _ => true).From(theirs.Match) is not { } matches)
            return 0;
        UncertainPose byClaim = matches.Pose * ours.Predict(ours.Match, theirs.Query);
        return Agreement.Holds(byClaim with { Covariance = byClaim.Covariance.Plus(SamePlace) }, theirs.Measured)
            && (matches.Climb + ours.ClimbOf(ours.Match, theirs.Query)).IsLevel
            ? 0
            : Math.Exp(logOdds);
    }
}
