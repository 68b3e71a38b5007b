using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Under <c>odometry_tf</c>, puts the odometry in use on /tf, if the robot does not put it there.</summary>
internal sealed class OdometryTransform : IOutput
{
    /// <summary>A robot's own transform may be heard this many scans later than its topic.</summary>
    private const int ScansToHearTf = 8;

    private readonly RosNode _node;
    private readonly LiveTf _tf;
    private string? _obstacle;
    private long _scansWithoutTf;

    public OdometryTransform(RosNode node, LiveTf tf)
    {
        (_node, _tf) = (node, tf);
        if (node.Settings.Node.OdometryTf) tf.PrepareToBroadcast();
    }

    public void Add(Detection detection, RosFrames frames)
    {
        _scansWithoutTf = IsMissingFromTf(frames) ? _scansWithoutTf + 1 : 0;
        if (_node.Settings.Node.OdometryTf && detection.Pose is { } scan
            && (scan.FromBuiltInOdometry || _scansWithoutTf > ScansToHearTf))
            Broadcast(scan, frames);
    }

    /// <summary>A transform that has stopped is not missing: to stand in for a filter would make the vehicle jump.</summary>
    private bool IsMissingFromTf(RosFrames frames) =>
        TransformTree.AreOneFrame(frames.FrameId, _node.Settings.Node.OdomFrame) && frames.ChildFrameId != ""
        && _tf.Tree.MovesIn(frames.ChildFrameId) is null && !_tf.Tree.HasMovingChild(frames.FrameId);

    private void Broadcast(ScanPose scan, RosFrames frames)
    {
        string? obstacle = _tf.Broadcast(
            Header.At(scan.StampNs, frames.FrameId), frames.ChildFrameId, frames.Axes.FromZUp(scan.Pose));
        if (obstacle is not null && obstacle != _obstacle)
            _node.Log.Information("The odometry is left off /tf, as {Obstacle}.", obstacle);
        _obstacle = obstacle;
    }
}
