namespace RadLoc.Storage.Results;

/// <summary>What the localiser made of one scan.</summary>
/// <param name="StampNs">The middle of its sweep.</param>
/// <param name="State">Whether it has a pose, or why not.</param>
/// <param name="Estimate">As it was given at the time.</param>
/// <param name="Metres">Driven since the first scan.</param>
internal sealed record LocalizedScan(long StampNs, LocalizationState State, PoseEstimate? Estimate, double Metres)
{
    /// <summary>The estimated motion since the last scan that had one. Null at the start of a session.</summary>
    public Pose2? Step { get; init; }

    public Guid Session { get; init; }
}
