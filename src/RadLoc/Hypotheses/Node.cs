namespace RadLoc.Hypotheses;

/// <summary>A keyframe in the <see cref="LoopGraph"/>.</summary>
/// <param name="session">Its chain of odometry.</param>
/// <param name="id">Its name.</param>
/// <param name="row">In the store, or -1 if it is not stored.</param>
/// <param name="reckoning">Along its session.</param>
/// <param name="climb">From the start of its session.</param>
internal sealed class Node(Session session, KeyframeId id, int row, DeadReckoning reckoning, Climb climb)
{
    private readonly DeadReckoning _reckoning = reckoning;
    private readonly long _stampNs = id.StampNs;

    public Session Session => session;

    public uint Index { get; } = id.Index;

    public KeyframeId Id => new(session.Id, Index, _stampNs);

    public int Row => row;

    public ref readonly DeadReckoning Reckoning => ref _reckoning;

    /// <summary>By odometry, in the frame of its session's first keyframe.</summary>
    public Pose2 Pose => _reckoning.Pose;

    public double Travelled => _reckoning.Travelled;

    public Climb Climb => climb;

    /// <summary>Whether the user has separated its place from another, which must then look alike.</summary>
    public bool HasTwin { get; set; }

    /// <summary>The last loop that was published with this as its query. It leads to any others.</summary>
    public Loop? Published { get; set; }

    /// <summary>How much higher another node of the same session is.</summary>
    public Climb ClimbTo(Node other) => new(other.Climb.Rise - climb.Rise, Math.Abs(other.Climb.Slack - climb.Slack));

    /// <summary>Metres of path to a node of the same session, and infinity to any other.</summary>
    public double PathTo(Node other) => other.Session == session ? _reckoning.PathTo(other._reckoning) : double.PositiveInfinity;
}
