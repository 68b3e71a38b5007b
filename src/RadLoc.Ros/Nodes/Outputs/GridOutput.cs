using System.Diagnostics;
using System.Runtime.InteropServices;
using RadLoc.Graph;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Publishes the map as a grid and as a cloud, in the map's frame, while someone subscribes and whenever it has changed.
/// It is drawn on the worker in short turns, and solved and packed on another thread, so that no scan waits for long.
/// </summary>
internal sealed class GridOutput : IOutput
{
    private const double MetresPerCell = 0.25;

    /// <summary>At most 16 MB a message. Larger maps get larger cells.</summary>
    private const int LargestSide = 4000;

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100), Turn = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(2);

    private readonly RosNode _node;
    private readonly LiveTf _tf;
    private readonly MapFile _map;
    private readonly Func<RosFrames> _frames;
    private readonly Publisher<OccupancyGridMessage> _grid;
    private readonly Publisher<PointCloudMessage> _cloud;
    private IEnumerator<bool>? _drawing;
    private volatile bool _isStale = true, _isDrawing;
    private HashSet<KeyframeId> _drawn = [];
    private KeyframeId? _near;
    private bool _drawnZDown;
    private long _drawnAt;

    public GridOutput(RosNode node, LiveTf tf, MapFile map, Func<RosFrames> frames)
    {
        (_node, _tf, _map, _frames) = (node, tf, map, frames);
        _grid = node.Advertise<OccupancyGridMessage>("~/map", Qos.Latched(1));
        _cloud = node.Advertise<PointCloudMessage>("~/cloud", Qos.Latched(1));
        Action takeTurn = node.OnWorker(TakeTurn);
        node.Every(Period, () =>
        {
            bool isDue = _isDrawing || (_isStale && Stopwatch.GetElapsedTime(Volatile.Read(ref _drawnAt)) > Rest);
            if (isDue && _grid.Subscribers + _cloud.Subscribers > 0) takeTurn();
        });
    }

    public void Add(Detection detection, RosFrames frames)
    {
        KeyframeId? near = _map.IsReadOnly ? (detection.Loops is [.., var loop] ? loop.Match : null) : detection.Keyframe?.Id;
        _isStale |= frames.Axes.ParentZDown != _drawnZDown || (near is { } id && !_drawn.Contains(id));
        _near = near ?? _near;
    }

    private void TakeTurn()
    {
        if (_drawing is null) (_drawing, _isStale, _isDrawing) = (Draw().GetEnumerator(), false, true);
        for (long start = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(start) < Turn;)
        {
            if (!_drawing.MoveNext()) (_drawing, _isDrawing, _drawnAt) = (null, false, Stopwatch.GetTimestamp());
            if (_drawing?.Current != true) return;
        }
    }

    /// <summary>Yields whether it can go on at once.</summary>
    private IEnumerable<bool> Draw()
    {
        if (_map.Count == 0) yield break;
        _drawnZDown = _frames().Axes.ParentZDown;
        KeyframeId[] ids = [.. _map.ReadKeyframes().Select(keyframe => keyframe.Id)];
        int[] oldestFirst = [.. _map.RowsOldestFirst()];
        KeyframeId? near = _near;
        Task<SolvedGraph> solving = Task.Run(_map.ReadGraph().Solve);
        while (!solving.IsCompleted) yield return false;
        SolvedGraph solved = solving.Result;
        int[] levels = MapLevels.Of(solved, RadarMap.Reach);

        // It shows the part and the deck that the vehicle is in. A map that is only read has its poses stored.
        MapPose[] poses = _map.IsReadOnly
            ? _map.ReadPoses()
            : Array.ConvertAll(ids, id => new MapPose(solved.Solution.Origins[solved.VertexOf(id)], solved.PoseOf(id)));
        (int, int) SheetOf(int row) => (poses[row].Frame, levels[solved.VertexOf(ids[row])]);
        int own = Array.FindIndex(ids, id => id == near);
        if (_map.IsReadOnly && MapPart.Of(poses)[0] is var main && (own < 0 || poses[own].Frame != main.Frame))
            own = main.Rows.MinBy(SheetOf);
        if (own < 0) own = Math.Max(0, Array.FindLastIndex(ids, id => _map.Has(id) && !_map.SessionOf(id.Session).IsPeer));
        List<(int Row, Pose2 Pose)> placed =
            [.. oldestFirst.Where(row => SheetOf(row) == SheetOf(own)).Select(row => (row, poses[row].Pose))];
        _drawn = [.. placed.Select(at => ids[at.Row])];

        var grid = new OccupancyGrid(RadarMap.Grid.Around(placed, MetresPerCell, LargestSide));
        foreach (var (row, pose) in placed.Where(at => _map.Has(ids[at.Row])))
        {
            grid.Add(_map.Read(_map.RowOf(ids[row])), pose);
            yield return true;
        }

        // The grid is the exported one, which has z up. If the map's frame has not, the grid gets a frame of its own.
        string map = _node.Settings.Map.Frame;
        var header = Header.At(_node.NowNs, _drawnZDown ? $"{map}_z_up" : map);
        if (_drawnZDown) _tf.BroadcastFixed(map, header.FrameId, Pose3.From(default, upsideDown: true));
        var packing = Task.Run(() => Pack(grid, header));
        while (!packing.IsCompleted) yield return false;
        _grid.Publish(packing.Result.Grid);
        _cloud.Publish(packing.Result.Cloud);
    }

    private static (OccupancyGridMessage Grid, PointCloudMessage Cloud) Pack(OccupancyGrid grid, Header header)
    {
        var (cells, points) = grid.Finish();
        var (left, bottom, step, width, height) = grid.Window;
        sbyte[] data = Array.ConvertAll(
            cells, cell => (sbyte)(cell switch { Occupancy.Occupied => 100, Occupancy.Free => 0, _ => -1 }));

        var info = new MapMetaData(
            header.Stamp, (float)step, (uint)width, (uint)height, RosPose.Identity with { Position = new(left, bottom, 0) });
        string[] names = ["x", "y", "z", "intensity"];
        byte[] bytes = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(points)).ToArray();
        return (
            new OccupancyGridMessage(header, info, data),
            new PointCloudMessage(
                header, 1, (uint)points.Count,
                [.. names.Select((name, i) => new PointField(name, 4 * (uint)i, PointField.Float32, 1))],
                IsBigendian: false, PointStep: 16, (uint)bytes.Length, bytes, IsDense: true));
    }
}
