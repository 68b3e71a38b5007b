using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Shows this session's keyframes and loop edges in the odometry's frame. They go out in markers of a fixed size, and
/// only the markers that grew are sent again, so the cost does not rise with the length of the drive.
/// </summary>
internal sealed class MarkerOutput : IOutput
{
    public const int PointsInMarker = 256;
    private const int MostMarkersAtOnce = 8;

    private readonly Publisher<MarkerArray> _publisher;
    private readonly Layer _keyframes = new("keyframes", Marker.SphereList, 0.8, new ColorRgba(0.2f, 0.6f, 1, 1));
    private readonly Layer _loops = new("loops", Marker.LineList, 0.3, new ColorRgba(1, 0.4f, 0.1f, 1));
    private readonly List<Pose2> _poses = [];
    private readonly List<(KeyframeId Match, KeyframeId Query)> _drawnLoops = [];
    private readonly Lock _lock = new();
    private Header _header = Header.At(0);
    private int _subscribers;
    private bool _startOver;

    public MarkerOutput(RosNode node)
    {
        _publisher = node.Advertise<MarkerArray>("~/markers", Qos.Default);
        node.Every(TimeSpan.FromMilliseconds(250), Publish);
    }

    public void Add(Detection detection, RosFrames frames)
    {
        if (detection.Keyframe is not { } keyframe) return;
        RosPoint PointOf(Pose2 pose) => RosPose.From(frames.Axes.FromZUp(pose)).Position;

        lock (_lock)
        {
            if (keyframe.Id.Index == 0)
            {
                // The odometry's frame may have moved. The zero stamp tells RViz to use its latest transform.
                (_header, _startOver) = (Header.At(0, frames.FrameId), true);
                _poses.Clear();
                _keyframes.Points.Clear();
                _loops.Points.Clear();
                _drawnLoops.Clear();
            }
            _poses.Add(keyframe.Pose);
            _keyframes.Points.Add(PointOf(keyframe.Pose));
            foreach (LoopConstraint loop in detection.Loops)
            {
                if (PoseOf(loop.Query) is not { } query) continue;

                // An earlier session has no place in this frame but the one that the loop gives it.
                _loops.Points.AddRange(PointOf(PoseOf(loop.Match) ?? query * loop.Pose.Inverse()), PointOf(query));
                _drawnLoops.Add((loop.Match, loop.Query));
            }
            foreach (LoopConstraint loop in detection.Withdrawn)
            {
                if (_drawnLoops.LastIndexOf((loop.Match, loop.Query)) is not (>= 0 and var drawn)) continue;
                _drawnLoops.RemoveAt(drawn);
                _loops.Points.RemoveRange(2 * drawn, 2);
                _startOver = true;
            }
        }

        Pose2? PoseOf(KeyframeId id) =>
            id.Session == keyframe.Id.Session && id.Index < _poses.Count ? _poses[(int)id.Index] : null;
    }

    private void Publish()
    {
        int before = _subscribers;
        _subscribers = _publisher.Subscribers;
        List<Marker> markers = [];
        lock (_lock)
        {
            // A newcomer gets everything, from the next turn on: it may not have found us yet.
            _startOver |= _subscribers > before;
            if (_subscribers > before || _subscribers == 0 || _poses.Count == 0) return;
            if (_startOver)
            {
                markers.Add(Marker.Clear(_header));
                (_keyframes.Sent, _loops.Sent, _startOver) = (0, 0, false);
            }
            markers.AddRange([.. _keyframes.TakeUnsent(_header), .. _loops.TakeUnsent(_header)]);
        }
        if (markers.Count > 0) _publisher.Publish(new MarkerArray([.. markers]));
    }

    private sealed record Layer(string Name, int Type, double Metres, ColorRgba Colour)
    {
        public List<RosPoint> Points { get; } = [];

        public int Sent { get; set; }

        public IEnumerable<Marker> TakeUnsent(Header header)
        {
            for (int i = 0; i < MostMarkersAtOnce && Sent < Points.Count; i++)
            {
                int id = Sent / PointsInMarker, first = id * PointsInMarker;
                Sent = Math.Min(Points.Count, first + PointsInMarker);
                yield return Marker.Of(header, Name, id, Type, Metres, Colour, [.. Points[first..Sent]]);
            }
        }
    }
}
