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
    LowOverlap,

    /// <summary>The scene fixes the pose in one direction only, as a bare corridor does.</summary>
    Unconstrained,

    /// <summary>Another pose or place fits about as well.</summary>
    Ambiguous,

    ContradictsOdometry,

    /// <summary>
    /// The query fits the match but not the keyframes beside it, as when the likeness travels with the vehicle.
    /// </summary>
    NoWitness,

    /// <summary>No neighbouring loops agree with it yet. A later keyframe may still confirm it.</summary>
    Unconfirmed,
}
