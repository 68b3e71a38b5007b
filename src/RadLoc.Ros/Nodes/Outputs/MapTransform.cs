using System.Diagnostics;
using RadLoc.Gnss;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Keeps the transform from the map's frame to the odometry's fresh on /tf, as REP 105 asks. Where tf has the vehicle's motion,
/// the correction is of that motion, whichever odometry the detector used. A map that has a datum is put below 'earth'.
/// For any thread.
/// </summary>
internal sealed class MapTransform
{
    private const int MostAwaitingTf = 20;

    /// <summary>A correction that moves the vehicle further than this is logged.</summary>
    private const double NotableMetres = 10;

    /// <summary>A vehicle that tf has moved less than this has stood still.</summary>
    private const double StandingMetres = 0.1;

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(50), ToHearTf = TimeSpan.FromSeconds(1);

    private readonly RosNode _node;
    private readonly LiveTf _tf;
    private readonly List<Sighting> _sightings = [];
    private readonly Stopwatch _age = Stopwatch.StartNew();
    private (string Frame, Pose3 InMap)? _sent;
    private Pose3? _onEarth;
    private long _sentAtNs;

    public MapTransform(RosNode node, LiveTf tf)
    {
        if (node.Settings.Map.Frame == "")
            throw new BadInputException("'map_frame' is empty. Name the map's frame, such as 'map'.");
        (_node, _tf) = (node, tf);
        if (!node.Settings.Node.PublishTf) return;
        tf.PrepareToBroadcast();
        node.Every(Period, () =>
        {
            // A simulated clock may stand still, and tf2 warns of every repeated stamp.
            if (node.NowNs == _sentAtNs || _age.Elapsed < ToHearTf) return;
            _sentAtNs = node.NowNs;
            lock (_sightings) node.Report("map_transform", Publish() is { } why ? $"'{Map}' is not put on /tf, as {why}." : null);
        });
    }

    private string Map => _node.Settings.Map.Frame;

    /// <summary>Takes one z-up pose of the vehicle in both frames. On tf, the map is the same way up as the odometry.</summary>
    public void Set(long stampNs, Pose2 inMap, Pose2 inOdometry, RosFrames frames, Datum? datum)
    {
        lock (_sightings)
        {
            _onEarth = datum is null ? null : EarthFrame.PoseOf(datum.Value).Then(Pose3.From(default, frames.Axes.ParentZDown));
            if (_sightings is [.., var last] && last.StampNs == stampNs)
            {
                _sightings[^1] = last with { InMap = frames.Axes.FromZUp(inMap) };
                return;
            }

            // The first is the one in use.
            if (_sightings.Count == MostAwaitingTf) _sightings.RemoveAt(1);
            _sightings.Add(new Sighting(stampNs, frames.Axes.FromZUp(inMap), frames.Axes.FromZUp(inOdometry), frames));
        }
    }

    /// <summary>Stops the transform, since nothing is known of the odometry's frame any more.</summary>
    public void Clear()
    {
        lock (_sightings) _sightings.Clear();
    }

    /// <summary>Returns what keeps it from doing so, if that is a fault.</summary>
    private string? Publish()
    {
        if (_sightings is not [.., { Frames: var (used, vehicle, _) } newest]) return null;
        TransformTree tree = _tf.Tree;
        string? frame = Array.Find(
            [used, _node.Settings.Node.OdomFrame], name => name != Map && tree.Latest(vehicle, name) is not null);
        if (frame is not null)
        {
            _sightings.RemoveRange(0, Math.Max(0, _sightings.FindLastIndex(sighting => LookUp(sighting, frame) is not null)));
            return _sightings[0].ByTf is { } pose ? Send(_sightings[0], frame, pose)
                : _sightings.Count < MostAwaitingTf ? null
                : $"the stamps of '{frame}' to '{vehicle}' are not near the scans'. Give all nodes the same use_sim_time";
        }

        _sightings.RemoveRange(0, _sightings.Count - 1);
        return used == Map ? $"the odometry's frame is already '{Map}'. Set 'map_frame' to another name"
            : tree.MovesIn(vehicle) is var (other, _) ? $"'{vehicle}' moves in '{other}' there. Set odom_frame:={other}"
            : tree.HasMovingChild(used) ? $"nothing there links '{vehicle}' to what moves in '{used}'. Publish that transform"
            : Send(newest, used, newest.InOdometry);
    }

    /// <summary>The vehicle's pose in that frame at the time, by tf.</summary>
    private Pose3? LookUp(Sighting sighting, string frame)
    {
        var (tree, vehicle) = (_tf.Tree, sighting.Frames.ChildFrameId);
        if ((sighting.ByTf ??= tree.At(vehicle, frame, sighting.StampNs)?.Flattened()) is { } known) return known;
        if ((tree.EarliestAfter(vehicle, frame, sighting.StampNs), tree.Latest(vehicle, frame)) is not ({ } first, { } last)
            || first.Planar.To(last.Planar).Length > StandingMetres)
            return null;

        // It is from before we listened, and a vehicle that stands makes no newer keyframe. It is near the last one, though.
        bool isSameOdometry = frame == sighting.Frames.FrameId
            && sighting.InOdometry.Planar.To(first.Planar).Length <= 2 * _node.Settings.Detector.KeyframeDistance;
        return sighting.ByTf = isSameOdometry ? sighting.InOdometry : first.Flattened();
    }

    private string? Send(Sighting sighting, string frame, Pose3 vehicleInFrame)
    {
        // Stamped ahead, so that a look-up at the present need not wait for the next message.
        var header = Header.At(_sentAtNs + Storage.Stamps.FromSeconds(_node.Settings.Node.TransformTolerance), Map);
        Pose3 inMap = sighting.InMap.Then(vehicleInFrame.Inverse());
        if (_tf.Broadcast(header, frame, inMap) is { } obstacle) return $"{obstacle}. Stop that, or set publish_tf:=false";

        // Whoever else has put the map on the earth is left to it.
        if (_onEarth is { } onEarth) _tf.Broadcast(header with { FrameId = EarthFrame.Name }, Map, onEarth);
        if (_sent?.Frame == frame && _sent.Value.InMap.Then(vehicleInFrame).Planar.To(sighting.InMap.Planar).Length is var jump
            && jump > NotableMetres)
            _node.Log.Information("'{Map}' to '{Frame}' jumps, and moves the vehicle by {Metres:0} m.", Map, frame, jump);
        _sent = (frame, inMap);
        return null;
    }

    /// <summary>The vehicle at one instant, in the frames of ROS.</summary>
    private sealed record Sighting(long StampNs, Pose3 InMap, Pose3 InOdometry, RosFrames Frames)
    {
        /// <summary>Kept once it is found, since tf's history moves on.</summary>
        public Pose3? ByTf { get; set; }
    }
}
