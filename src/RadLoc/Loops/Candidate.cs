using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>The newest keyframe, and the rows below which its matches are sought.</summary>
internal sealed record Query(Place Place, Node Node, int RowLimit);

/// <summary>A shortlisted place on its way to a <see cref="Verdict"/>.</summary>
/// <param name="row">In the store.</param>
/// <param name="distance">What it is ranked by.</param>
/// <param name="yaw">Of the query's radar in the match's, up to half a turn.</param>
internal sealed class Candidate(int row, float distance, double yaw)
{
    public int Row => row;

    public float Distance => distance;

    public double Yaw => yaw;

    /// <summary>Of the <see cref="SparseCorrelator"/>, if it was screened.</summary>
    public float? ScreenScore { get; init; }

    public bool IsHopeless => ScreenScore < SparseCorrelator.LeastScore;

    public LoopConstraint? Constraint { get; private set; }

    /// <summary>The constraint's pose, with the covariance of the registration alone.</summary>
    public UncertainPose Registered { get; private set; }

    public Evidence? Evidence { get; private set; }

    /// <summary>Whether a hypothesis or the graph put the query there.</summary>
    public bool WasExpected { get; set; }

    public double? ScanLogOdds { get; set; }

    /// <summary>Once it has joined a hypothesis.</summary>
    public Loop? Loop { get; set; }

    public Rejection Rejection { get; set; } = Rejection.Outranked;

    /// <summary>Records a registration of the two radars as a constraint between the two vehicles.</summary>
    public LoopConstraint Register(Place match, Place query, Alignment radars)
    {
        if (match.Keyframe.Id.Session == query.Keyframe.Id.Session) match = match.Under(query.Calibration);
        Constraint = PlaceCalibration.BetweenVehicles(match, query, radars.Pose) with { Score = radars.Score };
        (Evidence, Registered) = (radars.Evidence, new UncertainPose(Constraint.Pose, Constraint.Calibration!.Noise));
        return Constraint;
    }

    public Verdict VerdictOn(KeyframeId match) => new(match, distance, Loop?.Constraint ?? Constraint, Rejection)
    {
        ScanLogOdds = ScanLogOdds,
        Evidence = Evidence,
        WasExpected = WasExpected,
        Support = Loop is { IsPublishable: true } ? Loop.Hypothesis.Gathered : null,
        HypothesisLogOdds = Loop?.Hypothesis.LogOdds,
    };
}
