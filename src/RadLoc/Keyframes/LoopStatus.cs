namespace RadLoc;

internal enum LoopState
{
    /// <summary>Registered, and not believed yet. It has never been published.</summary>
    Pending,

    Accepted,

    /// <summary>It was published, and is believed no longer. It can be accepted again.</summary>
    Withdrawn,
}

/// <summary>Where a loop stands. Of two statuses of one loop, the one with the higher revision holds.</summary>
/// <param name="Loop">Its two ends name it. Only its probability differs between revisions.</param>
/// <param name="State">From this revision on.</param>
/// <param name="Revision">0 when it is first accepted, and one more with each change after that.</param>
/// <param name="Reason">Why it was withdrawn, in words. Empty otherwise.</param>
internal sealed record LoopStatus(LoopConstraint Loop, LoopState State, uint Revision = 0, string Reason = "")
{
    /// <summary>The reason of a loop that the user removed, if its two ends then came apart.</summary>
    public const string Separated = "the user separated these places";

    public bool IsAccepted => State == LoopState.Accepted;

    public (KeyframeId Match, KeyframeId Query) Ends => (Loop.Match, Loop.Query);

    /// <summary>The higher holds. Where two parties gave one revision different meanings, the withdrawal does.</summary>
    public long Rank => RankOf(Revision, IsAccepted);

    public static long RankOf(uint revision, bool isAccepted) => 2L * revision + (isAccepted ? 0 : 1);

    /// <summary>The status that holds for each loop, in the order in which the loops first appear.</summary>
    public static IEnumerable<LoopStatus> Latest(IEnumerable<LoopStatus> changes) =>
        changes.GroupBy(change => change.Ends, (_, ofLoop) => ofLoop.MaxBy(change => change.Rank)!);

    /// <summary>The loops that are accepted after all of these changes.</summary>
    public static IEnumerable<LoopConstraint> Standing(IEnumerable<LoopStatus> changes) =>
        Latest(changes).Where(status => status.IsAccepted).Select(status => status.Loop);
}
