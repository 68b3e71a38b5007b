using RadLoc.Places;

namespace RadLoc.Loops;

/// <summary>A shortlisted place on its way to a <see cref="Verdict"/>.</summary>
internal sealed class Candidate(int row, Waypoint match, Waypoint query)
{
    public int Row => row;

    public Waypoint Match => match;

    public Waypoint Query => query;

    public float Distance { get; init; }

    /// <summary>Of the query's radar in the match's, up to half a turn.</summary>
    public double Yaw { get; init; }

    /// <summary>Whether a recent loop, carried on by odometry, points here.</summary>
    public bool IsPredicted { get; init; }

    public LoopConstraint? Loop { get; private set; }

    public Rejection Rejection { get; set; } = Rejection.Outranked;

    public Verdict Verdict => new(match.Id, Distance, Loop, Rejection);

    /// <summary>Records a registration of the two radars as a constraint between the two vehicles.</summary>
    public LoopConstraint Register(Place matchPlace, Place queryPlace, UncertainPose radars, float score)
    {
        UncertainPose vehicles = matchPlace.Mount * radars * queryPlace.Mount.Inverse();
        return Loop = new LoopConstraint { Match = match.Id, Query = query.Id, Pose = vehicles.Pose, Covariance = vehicles.Covariance, Score = score };
    }

    /// <summary>Carries this candidate's loop along the odometry at both ends: where it puts the other's query in the other's match.</summary>
    public (Pose2 Pose, double PathMetres) Expects(Candidate other) =>
        (other.Match.Pose.To(Locate(other.Query)), match.PathTo(other.Match) + query.PathTo(other.Query));

    /// <summary>Where this candidate's loop puts a later keyframe of the query's session, in the match's odometry frame.</summary>
    public Pose2 Locate(Waypoint later) => match.Pose * Loop!.Pose * query.Pose.To(later.Pose);
}
