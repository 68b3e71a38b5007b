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

    public void Add(Detection detection, RosFrames frames) =>
        _isStale |= (detection.Keyframe is not null && !_map.IsReadOnly) || frames.Axes.ParentZDown != _drawnZDown;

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
        List<(int Row, Pose2 Pose)> placed;
        if (_map.IsReadOnly)
        {
            MapPose[] poses = _map.ReadPoses();
            int frame = MapPart.Of(poses)[0].Frame;
            placed = [.. oldestFirst.Where(row => poses[row].Frame == frame).Select(row => (row, poses[row].Pose))];
        }
        else
        {
            // As the back end does, this shows the part that the vehicle is in.
            Task<SolvedGraph> solving = Task.Run(_map.ReadGraph().Solve);
            while (!solving.IsCompleted) yield return false;
            SolvedGraph solved = solving.Result;
            int OriginOf(int row) => solved.Solution.Origins[solved.VertexOf(ids[row])];
            int own = Array.FindLastIndex(ids, id => _map.Has(id) && !_map.SessionOf(id.Session).IsPeer);
            placed = [.. oldestFirst.Where(row => OriginOf(row) == OriginOf(Math.Max(0, own)))
                .Select(row => (row, solved.PoseOf(ids[row])))];
        }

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
