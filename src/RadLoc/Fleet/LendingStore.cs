using RadLoc.Graph;
using RadLoc.Hypotheses;
using RadLoc.Places;

namespace RadLoc.Fleet;

/// <summary>
/// Reads another robot's keyframe with the scan of the last one that has a sketch, as if the radar were mounted where it then
/// was. So a scan every few metres is enough to close a loop at every keyframe.
/// </summary>
/// <param name="store">The map.</param>
/// <param name="graph">Of the same rows.</param>
/// <param name="lenderOf">Null for a keyframe that is read as it is.</param>
internal sealed class LendingStore(IKeyframeStore store, LoopGraph graph, Func<Node, Node?> lenderOf) : IKeyframeStore
{
    public bool IsReadOnly => true;

    public Place Read(int row)
    {
        Place place = store.Read(row);
        Node node = graph.Rows[row];
        if (lenderOf(node) is not { } lender || lender == node) return place;

        Place lent = store.Read(lender.Row);
        UncertainPose mount = node.Session.Between(node, lender) * lent.Mount;
        return lent with { Keyframe = place.Keyframe, Mount = mount.Pose, Loan = new Loan(lender.Index, mount.Covariance) };
    }

    public byte[] ReadRings(int row) => store.ReadRings(lenderOf(graph.Rows[row])?.Row ?? row);

    public IEnumerable<PlaceKeys> ReadKeys() => store.ReadKeys();

    public IEnumerable<LoopStatus> ReadLoops() => store.ReadLoops();

    public void Add(Place place, IReadOnlyList<LoopStatus> changes) => throw new NotSupportedException();
}
