using RadLoc.Odometry;
using RadLoc.Places;

namespace RadLoc.Loops;

/// <summary>Weighs a loop against the odometry and against the loops around it. It accepts none that stands alone.</summary>
internal sealed class Consensus(DetectorOptions options, Route route)
{
    /// <summary>Loops are neighbours if the path between their queries and that between their matches add up to this.</summary>
    private const double NeighbourMetres = 60;

    private const double PredictionMetres = 100, BoundedMetres = 50;
    private const int MaxPredictions = 2, MaxRecent = 200;

    /// <summary>A contradicting loop that scores this share of another's casts doubt on it.</summary>
    private const float RivalShare = 0.7f;

    // Candidates of the last few keyframes that passed the verifier, accepted or not, oldest first.
    private readonly List<Candidate> _recent = [];

    // The latest accepted loop into each session.
    private readonly Dictionary<Guid, Candidate> _anchors = [];
    private Guid _session;

    private bool IsOn => options.Additions.HasFlag(Additions.Verification);

    public void MoveTo(Waypoint query)
    {
        if (query.Id.Session != _session)
        {
            _session = query.Id.Session;
            _anchors.Clear();
            _recent.Clear();
        }
        _recent.RemoveAll(earlier => earlier.Query.PathTo(query) > NeighbourMetres / 2);
        _recent.RemoveRange(0, Math.Max(0, _recent.Count - MaxRecent));
    }

    /// <summary>The rows that the latest loops, carried on by odometry, put nearest to the query.</summary>
    public List<int> Predict(Waypoint query, int rowLimit)
    {
        if (!options.Additions.HasFlag(Additions.Prediction)) return [];
        IEnumerable<Candidate> latest = _anchors.Values
            .Concat(_recent.Where(earlier => earlier.Rejection == Rejection.Unconfirmed))
            .Where(earlier => earlier.Query.PathTo(query) <= PredictionMetres)
            .OrderByDescending(earlier => earlier.Query.Id.Index)
            .DistinctBy(earlier => earlier.Match.Id.Session);
        List<int> rows = [];
        foreach (Candidate earlier in latest.Take(MaxPredictions))
        {
            Pose2 expected = earlier.Tie.Carry(query.Pose);
            double Offset(int row) => route[row].Pose.To(expected).Length;
            int nearest =
                route.Around(earlier.Row, 1.5 * earlier.Query.PathTo(query) + options.MaxLoopOffset, rowLimit).MinBy(Offset);
            if (Offset(nearest) <= options.MaxLoopOffset) rows.Add(nearest);
        }
        return rows;
    }

    /// <summary>Whether the vehicle can be near the candidate at all. If not, registering it is wasted.</summary>
    public bool CouldReach(Candidate candidate) => !IsOn || Expect(candidate) is not { } expected
        || expected.Pose.Length <= options.MaxLoopOffset + DriftModel.WorstMetres(expected.PathMetres, options.OdometryDrift);

    public bool FitsOdometry(Candidate candidate) => Allows(Expect(candidate), candidate);

    /// <summary>Whether an accepted loop just before this one agrees with it.</summary>
    public bool Continues(Candidate candidate) =>
        IsOn && _anchors.TryGetValue(candidate.Match.Id.Session, out Candidate? anchor) && AreNeighbours(anchor, candidate);

    /// <summary>The less that is known of where the vehicle is, the more the scans must show.</summary>
    public Evidence NeededFor(Candidate candidate) =>
        Continues(candidate) ? Evidence.Continuing
        : Expect(candidate) is { } expected && DriftModel.WorstMetres(expected.PathMetres, options.OdometryDrift) <= BoundedMetres
            ? Evidence.Bounded
        : Evidence.Unbounded;

    /// <summary>
    /// Takes one query's verified candidates. Returns the loops accepted now, with the earlier ones that they confirm.
    /// </summary>
    public List<LoopConstraint> Decide(List<Candidate> verified)
    {
        foreach (Candidate candidate in verified) candidate.Rejection = Rejection.Outscored;
        _recent.AddRange(verified);

        List<LoopConstraint> accepted = [];
        foreach (Candidate best in
            verified.OrderByDescending(candidate => candidate.Loop!.Score).DistinctBy(candidate => candidate.Match.Id.Session))
        {
            List<Candidate> neighbours = _recent.FindAll(other => AreNeighbours(other, best));
            best.Rejection = !IsOn || Continues(best) ? Rejection.None
                : _recent.Any(other => IsRival(other, best)) ? Rejection.Ambiguous
                : neighbours.DistinctBy(other => other.Query.Id.Index).Count() < NeededFor(best).Keyframes ? Rejection.Unconfirmed
                : Rejection.None;
            if (best.Rejection != Rejection.None) continue;

            foreach (Candidate confirmed in neighbours.Where(other => other.Rejection == Rejection.Unconfirmed).Append(best))
            {
                (confirmed.Rejection, confirmed.Query.Tie) = (Rejection.None, confirmed.Tie);
                accepted.Add(confirmed.Loop!);
            }
            _anchors[best.Match.Id.Session] = best;
        }
        return accepted;
    }

    /// <summary>What the shortest way through odometry and accepted loops says of the candidate.</summary>
    private Expectation? Expect(Candidate candidate) => Expectation.Tighter(
        candidate.Match.Expects(candidate.Query),
        _anchors.TryGetValue(candidate.Match.Id.Session, out Candidate? anchor)
            ? candidate.Match.Expects(candidate.Query, anchor.Tie)
            : null);

    private bool Allows(Expectation? expectation, Candidate candidate) => expectation is not { } expected
        || DriftModel.Allows(expected.Pose, candidate.Loop!.Pose, expected.PathMetres, options.OdometryDrift);

    private bool AreNeighbours(Candidate earlier, Candidate later) => earlier.Match.Id.Session == later.Match.Id.Session
        && later.Match.Expects(later.Query, earlier.Tie) is { PathMetres: <= NeighbourMetres } expected
        && Allows(expected, later);

    private bool IsRival(Candidate other, Candidate best) =>
        other.Loop!.Score >= RivalShare * best.Loop!.Score && !Allows(best.Match.Expects(best.Query, other.Tie), best);
}
