using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>What became of one shortlisted place.</summary>
/// <param name="Match">The older keyframe.</param>
/// <param name="Distance">What it was ranked by before registration. Smaller is more alike.</param>
/// <param name="Loop">The result of registering it, if it got that far.</param>
/// <param name="Rejection">Why it is no loop.</param>
internal sealed record Verdict(KeyframeId Match, float Distance, LoopConstraint? Loop, Rejection Rejection)
{
    /// <summary>The log-odds that it is the same place, by the scans alone. Null if it did not get that far.</summary>
    public double? ScanLogOdds { get; init; }

    /// <summary>What its submaps showed, if they were compared.</summary>
    public Evidence? Evidence { get; init; }

    /// <summary>Whether a hypothesis or the graph put the query there.</summary>
    public bool WasExpected { get; init; }

    /// <summary>What its hypothesis had gathered by then, if the loop stands or falls with that.</summary>
    public Support? Support { get; init; }

    /// <summary>The log-odds of the hypothesis that it joined, if any, with all that was known by then.</summary>
    public double? HypothesisLogOdds { get; init; }
}

internal enum Rejection
{
    /// <summary>Accepted.</summary>
    None,

    /// <summary>Others ranked higher, so it was not registered.</summary>
    Outranked,

    /// <summary>Another candidate made a better loop for the same query.</summary>
    Outscored,

    WeakCorrelation,
    TooFarApart,

    /// <summary>The submaps align, but too many of their returns disagree.</summary>
    LowOverlap,

    /// <summary>The scene fixes the pose in one direction only, as a bare corridor does.</summary>
    Unconstrained,

    /// <summary>Another pose or place fits about as well.</summary>
    Ambiguous,

    ContradictsOdometry,

    /// <summary>Too little of a scan lasts into its neighbours' to make a submap, as when all moves with the vehicle.</summary>
    NoWitness,

    /// <summary>Its hypothesis is pending. Later keyframes may still settle it.</summary>
    Unconfirmed,
}

internal static class Rejections
{
    /// <summary>Names the weakest part of a belief, for the user. It decides nothing.</summary>
    public static Rejection WorstFault(this Belief belief) =>
        belief.Aligned <= Math.Min(belief.Unique, belief.SameFarAway) ? Rejection.WeakCorrelation
        : belief.Unique <= belief.SameFarAway ? Rejection.Ambiguous
        : Rejection.LowOverlap;
}
