using RadLoc.Calibration;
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

    /// <summary>Once it is registered.</summary>
    public Tie Tie => new(match, query, Loop!.Pose);

    public Verdict Verdict => new(match.Id, Distance, Loop, Rejection);

    /// <summary>Records a registration of the two radars as a constraint between the two vehicles.</summary>
    public LoopConstraint Register(Place matchPlace, Place queryPlace, UncertainPose radars, float score)
    {
        UncertainPose vehicles = PlaceCalibration.BetweenVehicles(matchPlace, queryPlace, radars);
        return Loop = new LoopConstraint
        {
            Match = match.Id,
            Query = query.Id,
            Pose = vehicles.Pose,
            Covariance = vehicles.Covariance,
            Score = score,
        };
    }
}
