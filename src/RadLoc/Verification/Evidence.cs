namespace RadLoc.Verification;

/// <summary>What two aligned submaps show, for and against their being one place.</summary>
/// <param name="Score">The height of their correlation's peak, in standard deviations.</param>
/// <param name="RunnerUp">
/// The next highest peak, as a share of that. A place that repeats fits about as well when shifted.
/// </param>
/// <param name="Repetition">How like itself the query is when shifted, from 0 to 1.</param>
/// <param name="Query">How much of the query the match explains.</param>
/// <param name="Match">How much of the match the query explains.</param>
/// <param name="Views">Of the submap that has fewer.</param>
internal readonly record struct Evidence(
    float Score, float RunnerUp, float Repetition, Explained Query, Explained Match, int Views)
{
    /// <summary>
    /// Whether a keyframe's own scan is explained much less than its submap. Then the motion between its views is wrong, and a
    /// fit of the submap does not give the keyframe's pose.
    /// </summary>
    public bool LeavesOwnScanOut { get; init; }

    public float Near => (Query.Near + Match.Near) / 2;

    public float Weakest => (Query.Weakest + Match.Weakest) / 2;

    /// <summary>
    /// Whether the query is so like itself when shifted that no fit can fix its pose, however sharp. Between smooth walls, the
    /// spokes cut the same pattern of points wherever the radar is.
    /// </summary>
    public bool LeavesPoseFree => Repetition > 0.85;

    public float Far => (Query.Far + Match.Far) / 2;

    /// <summary>
    /// How many far returns both sides could have seen. It is few in open land, or with much of the view hidden.
    /// </summary>
    public int FarReturns => Math.Min(Query.FarReturns, Match.FarReturns);

    public override string ToString() => FormattableString.Invariant(
        $"submaps {Score:0}, runner-up {RunnerUp:0.00}, repetition {Repetition:0.00}, near {Near:0.00}, far {Far:0.00}, ")
        + FormattableString.Invariant($"weakest {Weakest:0.00}");
}
