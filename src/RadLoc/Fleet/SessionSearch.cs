using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Scans;

namespace RadLoc.Fleet;

/// <summary>A session in a <see cref="FleetFinder"/>: how far it has been searched, and which scans are lacking.</summary>
/// <param name="session">Its indices have no gaps.</param>
/// <param name="isPeer">Whether another robot has its scans.</param>
internal sealed class SessionSearch(Session session, bool isPeer)
{
    private readonly List<Node> _sketched = [];

    public Session Session => session;

    public bool IsPeer => isPeer;

    /// <summary>The index of the next query.</summary>
    public int Next { get; set; }

    /// <summary>It holds the session's hypotheses.</summary>
    public VerifiedCloser? Closer { get; set; }

    /// <summary>The candidates of the next query, once it has been begun and waits for scans.</summary>
    public List<Node>? Candidates { get; set; }

    /// <summary>The indices of its keyframes whose scans some query needs.</summary>
    public SortedSet<uint> Wanted { get; } = [];

    /// <summary>Whether its scans have stopped coming, so that no query of another session should wait for them.</summary>
    public bool IsSilent { get; set; }

    /// <summary>For each silent session, the first query that went on without it. The search goes back there later.</summary>
    public Dictionary<SessionSearch, int> Postponed { get; } = [];

    /// <summary>Where the search has to start again after a restart.</summary>
    public uint Searched => (uint)Postponed.Values.Append(Next).Min();

    /// <summary>
    /// Of two sessions' robots, exactly one verifies the loops between them. It follows from the ids alone, so it takes no
    /// clock and no message, and each robot gets about half of its pairs.
    /// </summary>
    public static bool Verifies(Guid own, Guid other) =>
        own.CompareTo(other) < 0 != ((own.ToByteArray()[^1] ^ other.ToByteArray()[^1]) % 2 == 1);

    /// <summary>Whether this robot seeks the loops between the two.</summary>
    public bool PairsWith(SessionSearch other) => isPeer != other.IsPeer
        && (isPeer ? Verifies(other.Session.Id, session.Id) : Verifies(session.Id, other.Session.Id));

    /// <summary>Takes the next keyframe, and returns whether it is one with a sketch. Its own robot decides that.</summary>
    /// <param name="node">The keyframe.</param>
    /// <param name="hasKeys">Whether it came with search keys.</param>
    /// <param name="scale">Reads that of its scan. A narrow place needs closer ones.</param>
    public bool Add(Node node, bool hasKeys, Func<float> scale)
    {
        double spacings = _sketched is [.., var last] ? last.PathTo(node) / Sketch.SpacingMetres : 1;
        bool isSketched = hasKeys && (isPeer || spacings >= 1 || (spacings >= SceneScale.Finest && spacings >= scale()));
        if (isSketched) _sketched.Add(node);
        return isSketched;
    }

    /// <summary>The last keyframe with a sketch, up to this one.</summary>
    public Node? DonorOf(Node node) =>
        Sorted.FirstWhere(_sketched, node.Index, static (other, index) => other.Index > index) is > 0 and var after
            ? _sketched[after - 1]
            : null;

    /// <summary>Those whose scans stand for the keyframes within so much path of this one.</summary>
    public IEnumerable<Node> DonorsAround(Node node, double behindMetres, double aheadMetres, int lastRow) => session.Nodes
        .Skip(session.FirstFrom(node.Travelled - behindMetres))
        .TakeWhile(other => other.Travelled <= node.Travelled + aheadMetres && other.Row <= lastRow)
        .Select(DonorOf).OfType<Node>().Distinct();
}
