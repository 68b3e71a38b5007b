using RadLoc.Gnss;
using RadLoc.Places;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Fleet;

/// <summary>
/// A fleet's map as this robot's detector sees it: without the other robots' sessions. So nothing that a peer sends or fails
/// to send changes the loops that the detector finds.
/// </summary>
internal sealed class OwnRows(MapFile map, SharedGraph graph) : IKeyframeStore
{
    private readonly List<int> _rows = [];

    public event Action<IReadOnlyList<LoopStatus>>? Revised
    {
        add => map.Revised += value;
        remove => map.Revised -= value;
    }

    public bool IsReadOnly => false;

    public IEnumerable<PlaceKeys> ReadKeys()
    {
        _rows.Clear();
        foreach (var (row, keys) in map.ReadKeys().Index().Where(at => IsOwn(at.Item.Keyframe.Id)))
        {
            _rows.Add(row);
            yield return keys;
        }
    }

    public IEnumerable<LoopStatus> ReadLoops() =>
        map.ReadLoops().Where(status => IsOwn(status.Loop.Match) && IsOwn(status.Loop.Query));

    public IEnumerable<KeyframeFix> ReadFixes() => map.ReadFixes().Where(fix => IsOwn(fix.Keyframe));

    public Place Read(int row) => map.Read(_rows[row]);

    public byte[] ReadRings(int row) => map.ReadRings(_rows[row]);

    public void Add(Place place, IReadOnlyList<LoopStatus> changes)
    {
        graph.AddOwn(place, changes);
        _rows.Add(map.Count - 1);
    }

    public void Add(KeyframeFix fix) => graph.AddOwn(fix);

    private bool IsOwn(KeyframeId id) => !map.SessionOf(id.Session).IsPeer;
}
