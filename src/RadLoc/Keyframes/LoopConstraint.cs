using RadLoc.Calibration;

namespace RadLoc;

/// <summary>An edge of the pose graph between two visits to one place: <c>T_query = T_match * Pose</c>.</summary>
public sealed record LoopConstraint
{
    /// <summary>The older keyframe.</summary>
    public required KeyframeId Match { get; init; }

    /// <summary>The newer keyframe.</summary>
    public required KeyframeId Query { get; init; }

    /// <summary>Whether the user made it. Only the user withdraws such a loop.</summary>
    internal bool IsByHand { get; init; }

    /// <summary>The odometry's child frame at the query, in that frame at the match.</summary>
    public required Pose2 Pose { get; init; }

    /// <summary>The covariance of <see cref="Pose"/>, along the match's axes, with what is unknown of the calibration.</summary>
    public required Covariance3 Covariance { get; init; }

    /// <summary>The height of the phase-correlation peak, in standard deviations of the correlation.</summary>
    public required float Score { get; init; }

    /// <summary>The chance that the loop is true, as judged when it was accepted. It is 1 where none was judged.</summary>
    public float Probability { get; init; } = 1;

    /// <summary>Null where it is not known, as for a loop from a map of format 2.</summary>
    internal LoopCalibration? Calibration { get; init; }

    /// <summary>Whether the two have the same ends, pose, covariance, score and probability.</summary>
    public bool Equals(LoopConstraint? other) => other is not null && (Match, Query, Pose, Covariance, Score, Probability)
        .Equals((other.Match, other.Query, other.Pose, other.Covariance, other.Score, other.Probability));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Match, Query);

    /// <summary>The same registration under better calibrations, where its sessions have any.</summary>
    internal LoopConstraint Under(Func<Guid, RadarCalibration?> calibrationOf)
    {
        if (Calibration is not var (noise, match, query)) return this;
        var (older, newer) = (calibrationOf(Match.Session), calibrationOf(Query.Session));
        UncertainPose moved = match.Shift(older) * new UncertainPose(Pose, noise) * query.Shift(newer).Inverse();
        static LoopEnd Now(LoopEnd end, RadarCalibration? now) => end.Used is null ? end : end with { Used = now ?? end.Used };
        return With(moved.Pose, new LoopCalibration(moved.Covariance, Now(match, older), Now(query, newer)));
    }

    internal LoopConstraint With(Pose2 pose, LoopCalibration calibration) => this with
    {
        Pose = pose,
        Covariance = calibration.Noise.Plus(calibration.Widening(pose, Match.Session == Query.Session)),
        Calibration = calibration,
    };
}
