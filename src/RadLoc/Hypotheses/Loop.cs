using RadLoc.Verification;

namespace RadLoc.Hypotheses;

/// <summary>A registration between two nodes, and where it stands.</summary>
internal sealed class Loop(Node match, Node query, LoopConstraint constraint)
{
    public Node Match => match;

    public Node Query => query;

    public LoopConstraint Constraint { get; private set; } = constraint;

    public UncertainPose Measured => new(Constraint.Pose, Constraint.Covariance);

    /// <summary>
    /// Without the doubt about the radar's mount and clock. That is one error which neighbouring loops share, so it does not
    /// come between them.
    /// </summary>
    public UncertainPose Registered => new(Constraint.Pose, Noise);

    public Covariance3 Noise { get; init; } = constraint.Calibration?.Noise ?? constraint.Covariance;

    /// <summary>The one that judged it.</summary>
    public LoopModel Model { get; init; } = LoopModel.Fitted;

    /// <summary>Of the scene at its query.</summary>
    public float Scale { get; init; } = 1;

    /// <summary>That the two ends are one place, by the scans alone.</summary>
    public float LogOdds { get; init; }

    /// <summary>The same, if a shifted fit is ruled out.</summary>
    public float LogOddsGivenPose { get; init; }

    /// <summary>Whether that was judged on this loop's own submaps, and not carried over from the loop before it.</summary>
    public bool IsNewView { get; init; }

    /// <summary>
    /// False for a loop that is only good for following a hypothesis, such as one whose ends are too far apart.
    /// </summary>
    public bool MayBePublished { get; init; } = true;

    /// <summary>The chance that it is true if its hypothesis is.</summary>
    public float GivenHypothesis { get; set; }

    /// <summary>Whether it is published once its hypothesis is sure enough.</summary>
    public bool IsPublishable => MayBePublished && GivenHypothesis >= HypothesisTracker.LeastProbability;

    /// <summary>The path that its view stands for, as far as the scans agree clearly.</summary>
    public float ClearMetres { get; set; }

    /// <summary>How much higher its query is than its match, as far as drift does not explain it.</summary>
    public Climb Rise { get; set; }

    public LoopState State { get; private set; }

    public uint Revision { get; private set; }

    /// <summary>Set once it has joined one.</summary>
    public Hypothesis Hypothesis { get; set; } = null!;

    /// <summary>The loop that was published before it with the same query.</summary>
    public Loop? Sibling { get; private set; }

    /// <summary>The pose of another query in the frame of another match, by way of this loop and the odometry.</summary>
    public UncertainPose Predict(Node otherMatch, Node otherQuery) =>
        match.Session.Between(otherMatch, match) * Agreement.Widened(Registered) * query.Session.Between(query, otherQuery);

    /// <summary>How much higher the other query is than the other match.</summary>
    public Climb ClimbOf(Node otherMatch, Node otherQuery) =>
        otherMatch.ClimbTo(match) + Rise + query.ClimbTo(otherQuery);

    /// <summary>Whether its query already has an accepted loop into the same session. A second would add nothing.</summary>
    public bool IsRedundant()
    {
        for (Loop? other = query.Published; other is not null; other = other.Sibling)
            if (other.State == LoopState.Accepted && other.Match.Session == match.Session) return true;
        return false;
    }

    public LoopStatus Become(LoopState state, double probability, string reason = "") =>
        Become(new LoopStatus(
            Constraint with { Probability = (float)probability }, state, State == LoopState.Pending ? 0 : Revision + 1, reason));

    public LoopStatus Become(LoopStatus status)
    {
        if (State == LoopState.Pending) (Sibling, query.Published) = (query.Published, this);
        (Constraint, State, Revision) = (status.Loop, status.State, status.Revision);
        return status;
    }
}
