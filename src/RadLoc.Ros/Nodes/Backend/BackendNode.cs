using System.Collections.Concurrent;
using System.Diagnostics;
using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Odometry;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Health;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Backend;

/// <summary>
/// Published keyframes and loops in, the optimised path and the map's transform out. The worker only checks messages
/// and passes them on. The graph belongs to a thread of its own, so no solve holds up a message or the transform.
/// </summary>
internal sealed class BackendNode : IManaged
{
    public const string DefaultName = "radloc_backend";

    private const long QueueBytes = 64 << 20;

    /// <summary>The optimiser rests this many times as long as it worked, so it takes a fifth of one core at most.</summary>
    private const int RestPerWork = 4;

    /// <summary>More messages than this in one round are history, not news.</summary>
    private const int MostWhileDriving = 100;

    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(200), LongestDeferral = TimeSpan.FromMinutes(1);

    private readonly RosNode _node;
    private readonly ConcurrentQueue<Action> _arrivals = [];
    private readonly LiveTrajectory _trajectory;
    private readonly Resender _resender;
    private readonly MapTransform _transform;
    private readonly Publisher<PathMessage> _path;
    private readonly FleetPaths _fleet;
    private (Guid Session, RosFrames Frames)? _current;
    private (CancellationTokenSource Stop, Task Done)? _optimiser;
    private bool _isMirrored;

    public BackendNode(RosNode node)
    {
        (_node, _trajectory) = (node, new LiveTrajectory(node.Settings.Detector.OdometryDrift));
        HealthStatus.PublishEverySecond(node);
        _transform = new MapTransform(node, new LiveTf(node));
        _path = node.Advertise<PathMessage>("~/path", Qos.Latched(1));
        _fleet = new FleetPaths(node);
        _resender = new Resender(node, $"{LoopClosureNode.DefaultName}/resend");
        var qos = Qos.Latched(GraphOutput.Depth);
        node.Subscribe<KeyframeMessage>($"{LoopClosureNode.DefaultName}/keyframes", qos, Receive, QueueBytes);
        node.Subscribe<KeyframeMessage>($"{LoopClosureNode.DefaultName}/peer_keyframes", qos, ReceiveOfPeer, QueueBytes);
        node.Subscribe<LoopConstraintMessage>($"{LoopClosureNode.DefaultName}/loops", qos, Receive, QueueBytes);
        node.Subscribe<LoopStatusMessage>($"{LoopClosureNode.DefaultName}/loop_status", qos, Receive, QueueBytes);
        node.Subscribe<KeyframeFixMessage>($"{LoopClosureNode.DefaultName}/fixes", qos, Receive, QueueBytes);
        node.Subscribe<CalibratedLoopMessage>($"{LoopClosureNode.DefaultName}/calibrated_loops", qos, Receive, QueueBytes);
        node.Subscribe<TimedFixMessage>($"{LoopClosureNode.DefaultName}/timed_fixes", qos, Receive, QueueBytes);
        node.Subscribe<PrunedGraphMessage>($"{LoopClosureNode.DefaultName}/pruned", Qos.Latched(1), Receive, QueueBytes);
    }

    public void Activate()
    {
        var stop = new CancellationTokenSource();
        _optimiser = (stop, Task.Factory.StartNew(() => KeepOptimising(stop.Token), TaskCreationOptions.LongRunning));
    }

    public void Deactivate()
    {
        Dispose();
        TakeArrivals();
        _trajectory.Settle();
        Publish(CancellationToken.None);
    }

    /// <summary>Stops the optimiser's thread.</summary>
    public void Dispose()
    {
        if (_optimiser is not var (stop, done)) return;
        _optimiser = null;
        stop.Cancel();
        done.Wait();
        stop.Dispose();
    }

    public void Finish()
    {
        if (_trajectory.Solved is { } solved)
            _node.Log.Information("Ended with {Poses} poses, from {Used} of {Loops} loops.", _trajectory.Poses.Count,
                solved.TrustedLoops.Count(), solved.Loops.Count);
    }

    // Mirroring a whole graph mirrors its solution. So the child frame can count as z-up whichever way up it is, and the
    // back end needs no setting.
    private static (Keyframe, RosFrames) Read(KeyframeMessage message)
    {
        RequireUsable(message.Pose);
        if (message.Id.Index > 0) RequireUsable(message.FromPrevious.Pose);
        var frames = new RosFrames(
            message.Header.FrameId, message.ChildFrameId, OdometryFrames.Of(message.Pose.ToPose3(), childZDown: false));
        return (message.ToKeyframe(frames.Axes), frames);
    }

    private void Receive(KeyframeMessage message)
    {
        var (keyframe, frames) = Read(message);
        _arrivals.Enqueue(() => Add(keyframe, frames));
    }

    private void ReceiveOfPeer(KeyframeMessage message)
    {
        var (keyframe, frames) = Read(message);
        _arrivals.Enqueue(() =>
        {
            _resender.HeardOfPeer();
            _fleet.Add(keyframe.Id.Session, frames.FrameId);
            _trajectory.AddOfPeer(keyframe);
        });
    }

    private void Receive(LoopConstraintMessage message)
    {
        RequireUsable(message.Pose.Pose);
        LoopConstraint loop = message.ToLoop(default);
        _arrivals.Enqueue(() =>
        {
            _resender.Heard(loop);
            _trajectory.Add(loop);
        });
    }

    private void Receive(LoopStatusMessage message) => _arrivals.Enqueue(() =>
    {
        _resender.Heard(message);
        _trajectory.Revise(message.ToEnds(), message.Revision, message.Accepted);
    });

    private void Receive(KeyframeFixMessage message)
    {
        var fix = message.ToFix();
        _arrivals.Enqueue(() =>
        {
            _resender.Heard(message);
            _trajectory.Add(fix);
            _isMirrored = message.ZDown;
        });
    }

    private void Receive(CalibratedLoopMessage message)
    {
        RequireUsable(message.Loop.Pose.Pose);
        LoopConstraint loop = message.ToLoop();
        _arrivals.Enqueue(() => _trajectory.Add(loop));
    }

    private void Receive(TimedFixMessage message)
    {
        var fix = message.ToFix();
        _arrivals.Enqueue(() => _trajectory.Add(fix));
    }

    private void Receive(PrunedGraphMessage message)
    {
        PrunedGraph pruned = message.ToPruned();
        _arrivals.Enqueue(() => _trajectory.Prune(pruned));
    }

    private static void RequireUsable(RosPose pose)
    {
        if (pose.ToPose3() is not { IsValid: true, Planar.Length: < 1e9 })
            throw new BadInputException("Its pose is not finite, is out of range or has a zero quaternion. Check its publisher.");
    }

    private void Add(Keyframe keyframe, RosFrames frames)
    {
        bool isHistory = _resender.Heard(keyframe, _current?.Session);
        bool isNews = _trajectory.Add(keyframe) && !isHistory;

        // A session that has ended comes without a frame, and says nothing of the odometry's frame today.
        bool isCurrent = keyframe.Id.Session == _current?.Session;
        if (isCurrent ? frames.FrameId == "" : isNews) _transform.Clear();
        if (isCurrent || isNews) _current = (keyframe.Id.Session, frames);
    }

    private void KeepOptimising(CancellationToken stop)
    {
        try
        {
            var sincePublished = Stopwatch.StartNew();
            for (TimeSpan rest = default; !stop.WaitHandle.WaitOne(rest);)
            {
                // In the middle of a resend, a solution would be out of date at once.
                rest = ShortestRest;
                if (TakeArrivals() > MostWhileDriving && sincePublished.Elapsed < LongestDeferral) continue;
                sincePublished.Restart();
                Publish(stop);
                rest += RestPerWork * sincePublished.Elapsed;
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The next solve starts afresh.
        }
        catch (Exception error)
        {
            _node.Fail(error);
        }
    }

    private int TakeArrivals()
    {
        int count = _arrivals.Count;
        for (int taken = 0; taken < count && _arrivals.TryDequeue(out Action? add); taken++) add();
        _resender.AskIfNeeded(count > 0 ? _trajectory.CountMissing() : null);
        return count;
    }

    private void Publish(CancellationToken stop)
    {
        if (_current is not var (session, frames) || !_trajectory.Follow(session, stop)) return;

        _node.Report("loops_left_out", _trajectory.Solved!.LoopWarning);

        // At the start of every drive the fixes cover too short a way, which is no fault.
        bool isEarly = _trajectory.Solved.Solution.Receivers.All(receiver => receiver is { IsSound: true, Used: 0 });
        _node.Report("gnss_fit", isEarly ? null : _trajectory.Solved.FixWarning);
        var (tip, tipInMap) = _trajectory.Tip;
        string map = _node.Settings.Map.Frame;
        if (frames.FrameId != "") SetTransform(tip, tipInMap, frames);
        PoseStamped[] poses = [.. _trajectory.Poses.Where(at => !_fleet.IsPeer(at.Keyframe.Id.Session)).Select(
            at => new PoseStamped(Header.At(at.Keyframe.Id.StampNs, map), RosPose.From(frames.Axes.FromZUp(at.Pose))))];
        _path.Publish(new PathMessage(Header.At(tip.Id.StampNs, map), poses));
        _fleet.Publish(_trajectory.Poses, frames);
    }

    private void SetTransform(Keyframe tip, Pose2 inMap, RosFrames frames)
    {
        Datum? datum = _trajectory.Solved!.DatumOf(_trajectory.Poses[0].Keyframe.Id);
        Pose2 inOdometry = tip.Pose;
        if (_isMirrored)
        {
            // The graph of a z-down vehicle was solved on a mirrored earth.
            frames = frames with { Axes = new OdometryFrames(!frames.Axes.ParentZDown, ChildZDown: true) };
            (inMap, inOdometry) = (inMap.Mirrored(), inOdometry.Mirrored());
            if (datum is var (origin, at)) datum = new Datum(origin with { Latitude = -origin.Latitude }, at.Mirrored());
        }
        _transform.Set(tip.Id.StampNs, inMap, inOdometry, frames, datum);
    }
}
