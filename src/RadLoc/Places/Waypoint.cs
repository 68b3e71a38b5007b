namespace RadLoc.Places;

/// <summary>A loop between two waypoints, with the query's pose in the match's frame.</summary>
internal sealed record Tie(Waypoint Match, Waypoint Query, Pose2 Pose)
{
    /// <summary>Takes a pose from the query's odometry frame to the match's.</summary>
    public Pose2 Carry(Pose2 pose) => Match.Pose * Pose * Query.Pose.To(pose);
}

/// <summary>Where one waypoint should be seen from another, and how many metres of odometry that rests on.</summary>
internal readonly record struct Expectation(Pose2 Pose, double PathMetres)
{
    public static Expectation? Tighter(Expectation? a, Expectation? b) => a is null || b?.PathMetres < a.Value.PathMetres ? b : a;
}

/// <summary>A keyframe's place along its session's odometry.</summary>
internal sealed class Waypoint(KeyframeId id, Pose2 pose, double travelled)
{
    /// <summary>Bounds the cost where a street has been driven very often.</summary>
    private const int MaxTies = 8;

    public KeyframeId Id => id;

    /// <summary>By odometry.</summary>
    public Pose2 Pose => pose;

    /// <summary>Metres of path since the session began.</summary>
    public double Travelled => travelled;

    /// <summary>The latest accepted loop of its session, up to here.</summary>
    public Tie? Tie { get; set; }

    public static Waypoint After(Waypoint? previous, Keyframe keyframe) => previous?.Id.Session == keyframe.Id.Session
        ? new(keyframe.Id, keyframe.Pose, previous.Travelled + keyframe.FromPrevious.Length) { Tie = previous.Tie }
        : new(keyframe.Id, keyframe.Pose, 0);

    public double PathTo(Waypoint other) => Math.Abs(other.Travelled - Travelled);

    /// <summary>
    /// Finds the way to the query that has least odometry in it, following loops back from both ends. Two laps of a street
    /// are kilometres apart by odometry, but their loops tie them to centimetres. Null if nothing joins the two.
    /// </summary>
    /// <param name="query">A later waypoint.</param>
    /// <param name="through">If given, the way must end with this loop of the query's session.</param>
    public Expectation? Expects(Waypoint query, Tie? through = null)
    {
        var last = new View(query, query.Pose, 0);
        Expectation? tightest = null;
        foreach (View theirs in (through is null ? last : last.Through(through)).AndEarlier())
        {
            foreach (View ours in
                new View(this, Pose, 0).AndEarlier().Where(ours => ours.From.Id.Session == theirs.From.Id.Session))
            {
                double path = ours.PathMetres + theirs.PathMetres + ours.From.PathTo(theirs.From);
                tightest = Expectation.Tighter(tightest, new Expectation(ours.Pose.To(theirs.Pose), path));
            }
        }
        return tightest;
    }

    /// <summary>A pose in the odometry frame of a waypoint that loops lead to, and the odometry passed on the way.</summary>
    private readonly record struct View(Waypoint From, Pose2 Pose, double PathMetres)
    {
        public View Through(Tie tie) => new(tie.Match, tie.Carry(Pose), PathMetres + From.PathTo(tie.Query));

        public IEnumerable<View> AndEarlier()
        {
            View view = this;
            yield return view;
            for (int ties = 0; ties < MaxTies && view.From.Tie is { } tie; ties++) yield return view = view.Through(tie);
        }
    }
}
