using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Fleet;

/// <summary>
/// Reads another robot's keyframe with the scan of the last one that has a sketch, as if the radar were mounted where it then
/// was. So a scan every few metres is enough to close a loop at every keyframe.
/// </summary>
/// <param name="store">The map.</param>
/// <param name="graph">Of the same rows.</param>
/// <param name="donorOf">Null for a keyframe that is read as it is.</param>
internal sealed class ProxyScanStore(IKeyframeStore store, LoopGraph graph, Func<Node, Node?> donorOf) : IKeyframeStore
{
    public bool IsReadOnly => true;

    public Place Read(int row)
    {
        Place place = store.Read(row);
        Node node = graph.Rows[row];
        return donorOf(node) is { } donor
            && donor != node ? Submaps.WithScanOf(place, node, store.Read(donor.Row), donor) : place;
    }

    public byte[] ReadRings(int row) => store.ReadRings(donorOf(graph.Rows[row])?.Row ?? row);

    public IEnumerable<PlaceKeys> ReadKeys() => store.ReadKeys();

    public IEnumerable<LoopStatus> ReadLoops() => store.ReadLoops();

    public void Add(Place place, IReadOnlyList<LoopStatus> changes) => throw new NotSupportedException();
}
