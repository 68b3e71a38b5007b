using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Keeps the transform from the map's frame to the odometry's fresh on /tf, as REP 105 asks. For any thread.</summary>
internal sealed class MapTransform
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(50);

    /// <summary>Stamped ahead, so that a look-up at the present need not wait for the next message.</summary>
    private const long LeadNs = 100_000_000;

    private readonly RosNode _node;
    private readonly Publisher<TfMessage> _tf;
    private volatile TransformStamped? _current;
    private long _sentAtNs;
    private bool _hasWarned;

    public MapTransform(RosNode node)
    {
        if (node.Settings.Map.Frame == "")
            throw new BadInputException("'map_frame' is empty. Name the map's frame, such as 'map'.");
        (_node, _tf) = (node, node.Advertise<TfMessage>("/tf", new Qos(100)));
        node.Every(Period, Publish);
    }

    /// <summary>
    /// Takes one z-up pose of the vehicle in both frames. The map's frame is the same way up as the odometry's.
    /// </summary>
    public void Set(Pose2 inMap, Pose2 inOdometry, RosFrames frames)
    {
        Pose2 mapFromOdometry = inMap * inOdometry.Inverse();
        var transform = RosTransform.From(Pose3.From(frames.Axes.ParentZDown ? mapFromOdometry.Mirrored() : mapFromOdometry));
        bool isLoop = frames.FrameId == _node.Settings.Map.Frame;
        if (isLoop && !_hasWarned)
            _node.Log.Warning(
                "The odometry's frame is already '{Frame}', so no transform is published. Set 'map_frame' to another name.",
                frames.FrameId);
        _hasWarned |= isLoop;
        _current = isLoop ? null : new TransformStamped(Header.At(0, _node.Settings.Map.Frame), frames.FrameId, transform);
    }

    public void Clear() => _current = null;

    private void Publish()
    {
        // A simulated clock may stand still, and tf2 warns of every repeated stamp.
        long now = _node.NowNs;
        if (_current is not { } transform || now == _sentAtNs) return;
        _sentAtNs = now;
        _tf.Publish(new TfMessage([transform with { Header = Header.At(now + LeadNs, transform.Header.FrameId) }]));
    }
}
