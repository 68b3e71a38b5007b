namespace RadLoc;

/// <summary>An edge of the pose graph between two visits to one place: <c>T_query = T_match * Pose</c>.</summary>
public sealed record LoopConstraint
{
    /// <summary>The older keyframe.</summary>
    public required KeyframeId Match { get; init; }

    /// <summary>The newer keyframe.</summary>
    public required KeyframeId Query { get; init; }

    /// <summary>The odometry's child frame at the query, in that frame at the match.</summary>
    public required Pose2 Pose { get; init; }

    /// <summary>The covariance of <see cref="Pose"/>, along the match's axes.</summary>
    public required Covariance3 Covariance { get; init; }

    /// <summary>The height of the phase-correlation peak, in standard deviations of the correlation.</summary>
    public required float Score { get; init; }

    /// <summary>The chance that the loop is true, as judged when it was accepted. It is 1 where none was judged.</summary>
    public float Probability { get; init; } = 1;
}
