using System.Diagnostics;
using RadLoc.Gnss;
using RadLoc.Ros.Fleet;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Publishes keyframes and loops as they come, and the whole map's when it is opened or <c>~/resend</c> asks.</summary>
internal sealed class GraphOutput : IOutput, IDisposable
{
    /// <summary>How many messages each topic keeps for late and slow subscribers: 20 km of keyframes.</summary>
    public const int Depth = 10_000;

    private const int Batch = 1000;
    private static readonly TimeSpan BatchPeriod = TimeSpan.FromMilliseconds(50), Patience = TimeSpan.FromSeconds(1);

    private readonly MapFile _map;
    private readonly Func<RosFrames> _frames;
    private readonly Publisher<KeyframeMessage> _keyframes, _peerKeyframes;
    private readonly Publisher<LoopConstraintMessage> _loops;
    private readonly Publisher<LoopStatusMessage> _statuses;
    private readonly Publisher<KeyframeFixMessage> _fixes;
    private readonly Publisher<CalibratedLoopMessage> _calibratedLoops;
    private readonly Publisher<TimedFixMessage> _timedFixes;
    private readonly Publisher<PrunedGraphMessage> _pruned;
    private volatile IEnumerator<object>? _resending;
    private Guid? _session;
    private bool _askedAgain;
    private long _batchSentAt;

    /// <param name="node">The node that publishes.</param>
    /// <param name="map">What is resent.</param>
    /// <param name="frames">The odometry's frames as they are known now. A map does not store them.</param>
    public GraphOutput(RosNode node, MapFile map, Func<RosFrames> frames)
    {
        (_map, _frames) = (map, frames);
        _keyframes = node.Advertise<KeyframeMessage>("~/keyframes", Qos.Latched(Depth));
        _peerKeyframes = node.Advertise<KeyframeMessage>("~/peer_keyframes", Qos.Latched(Depth));
        _loops = node.Advertise<LoopConstraintMessage>("~/loops", Qos.Latched(Depth));
        _statuses = node.Advertise<LoopStatusMessage>("~/loop_status", Qos.Latched(Depth));
        _fixes = node.Advertise<KeyframeFixMessage>("~/fixes", Qos.Latched(Depth));
        _calibratedLoops = node.Advertise<CalibratedLoopMessage>("~/calibrated_loops", Qos.Latched(Depth));
        _timedFixes = node.Advertise<TimedFixMessage>("~/timed_fixes", Qos.Latched(Depth));
        _pruned = node.Advertise<PrunedGraphMessage>("~/pruned", Qos.Latched(1));
        map.Pruned += change =>
        {
            Publish(change.Fixes(), frames());
            PublishPruned();
        };
        map.Revised += changes => Publish(changes, frames());
        node.ServeCommand("~/resend", () =>
        {
            Resend();
            return $"Publishing the map's {map.Count} keyframes and their loops again.";
        });

        // In batches between scans, so that a large map neither holds them up nor overruns a subscriber.
        Action sendBatch = node.OnWorker(SendBatch);
        node.Every(BatchPeriod, () =>
        {
            if (_resending is not null) sendBatch();
        });
        if (map.Count > 0) Resend();
    }

    public void Add(Detection detection, RosFrames frames)
    {
        if (detection.Keyframe is { } keyframe)
        {
            _session = keyframe.Id.Session;
            _keyframes.Publish(KeyframeMessage.From(keyframe, frames));
        }
        Publish(detection.Changes, frames);
        Publish(detection.Fixes, frames);
    }

    public void Add(News news)
    {
        foreach (Keyframe keyframe in news.Keyframes) Publish(keyframe);
        Publish(news.Loops, _frames());
        Publish(news.Fixes, _frames());
    }

    public void Dispose()
    {
        _resending?.Dispose();
        _resending = null;
    }

    // A subscriber takes the newest session on ~/keyframes for the one that this vehicle is driving. The odometry frame of
    // an earlier one no longer exists, so it has no name.
    private void Publish(Keyframe keyframe)
    {
        if (_map.Has(keyframe.Id) && _map.SessionOf(keyframe.Id.Session) is { IsPeer: true } peer)
            _peerKeyframes.Publish(KeyframeMessage.From(keyframe, _frames() with { FrameId = peer.Robot }));
        else
            _keyframes.Publish(
                KeyframeMessage.From(keyframe, keyframe.Id.Session == _session ? _frames() : _frames() with { FrameId = "" }));
    }

    // A loop that is withdrawn is not sent again, since a subscriber may know nothing of statuses.
    private void Publish(IEnumerable<LoopStatus> changes, RosFrames frames)
    {
        foreach (LoopStatus change in changes)
        {
            _statuses.Publish(LoopStatusMessage.From(change));
            if (!change.IsAccepted) continue;
            _calibratedLoops.Publish(CalibratedLoopMessage.From(change.Loop, frames));
            _loops.Publish(LoopConstraintMessage.From(change.Loop, frames));
        }
    }

    private void Publish(IEnumerable<KeyframeFix> fixes, RosFrames frames)
    {
        foreach (KeyframeFix fix in fixes)
        {
            if (fix.Timing is { } timing) _timedFixes.Publish(TimedFixMessage.From(fix, timing, frames.Axes));
            if (fix.Timing is not { HasScan: false }) _fixes.Publish(KeyframeFixMessage.From(fix, frames.Axes));
        }
    }

    private void PublishPruned()
    {
        if (_map.ReadPruned() is var pruned && pruned.Removed.Count + pruned.Anchors.Count > 0)
            _pruned.Publish(PrunedGraphMessage.From(pruned, _frames()));
    }

    private void Resend()
    {
        if (_resending is null) PublishPruned();
        _askedAgain = _resending is not null;
        _resending ??= _map.ReadKeyframes().Concat<object>(_map.ReadLoops()).Concat(_map.ReadFixes().Cast<object>())
            .GetEnumerator();
    }

    private void SendBatch()
    {
        bool confirmed = _keyframes.WaitForAcknowledgement(default) && _loops.WaitForAcknowledgement(default)
            && _statuses.WaitForAcknowledgement(default) && _fixes.WaitForAcknowledgement(default)
            && _peerKeyframes.WaitForAcknowledgement(default) && _calibratedLoops.WaitForAcknowledgement(default)
            && _timedFixes.WaitForAcknowledgement(default);
        if (_resending is not { } rest || (!confirmed && Stopwatch.GetElapsedTime(_batchSentAt) < Patience)) return;

        _batchSentAt = Stopwatch.GetTimestamp();
        for (int i = 0; i < Batch; i++)
        {
            if (!rest.MoveNext())
            {
                Dispose();
                if (_askedAgain) Resend();
                return;
            }
            if (rest.Current is Keyframe keyframe) Publish(keyframe);
            else if (rest.Current is KeyframeFix fix) Publish([fix], _frames());
            else Publish([(LoopStatus)rest.Current], _frames());
        }
    }
}
