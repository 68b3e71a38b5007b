using System.Diagnostics;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Backend;

/// <summary>Asks the loop-closure node for its whole graph when some of it may not have arrived.</summary>
internal sealed class Resender(RosNode node, string topic)
{
    private static readonly TimeSpan FirstPatience = TimeSpan.FromSeconds(1), LongestPatience = TimeSpan.FromMinutes(10);

    // A node that restarted on another map never gets to the session in hand. Its keyframes come too slowly for a resend.
    private static readonly TimeSpan ToStartResend = TimeSpan.FromSeconds(10), ToResendKeyframe = TimeSpan.FromMilliseconds(10);

    private readonly Publisher<EmptyMessage> _resend = node.Advertise<EmptyMessage>(topic, Qos.Default);
    private readonly Stopwatch _sinceProgress = Stopwatch.StartNew();
    private TimeSpan _patience = FirstPatience, _timeForResend;
    private long _keyframesHeard, _peersHeard, _loopsHeard, _statusesHeard, _fixesHeard, _missing;
    private long? _askedAt;
    private KeyframeId _newest;
    private bool _hasAsked;

    public void HeardOfPeer() => _peersHeard++;

    public void Heard(LoopConstraint _) => _loopsHeard++;

    public void Heard(LoopStatusMessage _) => _statusesHeard++;

    public void Heard(KeyframeFixMessage _) => _fixesHeard++;

    /// <summary>
    /// Returns whether the keyframe is history that was asked for. A resend goes from the oldest session to the one being
    /// driven, and until it gets there an unknown session is not a new one.
    /// </summary>
    public bool Heard(Keyframe keyframe, Guid? currentSession)
    {
        _keyframesHeard++;
        bool isNewest = keyframe.Id.Session == currentSession
            && (keyframe.Id.Session != _newest.Session || keyframe.Id.Index > _newest.Index);
        if (isNewest) _newest = keyframe.Id;
        else _sinceProgress.Restart();

        if (currentSession is null || (keyframe.Id.Session, keyframe.Id.Index) == (currentSession, 0)) _askedAt = null;
        _timeForResend += ToResendKeyframe;
        return keyframe.Id.Session != currentSession && _askedAt is { } asked && Stopwatch.GetElapsedTime(asked) < _timeForResend;
    }

    /// <param name="missing">How many keyframes are known to be missing, or null if that has not changed.</param>
    public void AskIfNeeded(long? missing)
    {
        // While old keyframes arrive, or a gap has only just opened, the rest is probably on its way.
        if (missing is { } now)
        {
            if (_missing == 0 && now > 0) _sinceProgress.Restart();
            if (now == 0) _patience = FirstPatience;
            _missing = now;
        }

        // A full history may have lost old loops or whole sessions, and those leave no gap.
        bool mayHaveOverflowed = !_hasAsked
            && new[] { _keyframesHeard, _peersHeard, _loopsHeard, _statusesHeard, _fixesHeard }.Max() >= GraphOutput.Depth;
        if ((_missing == 0 && !mayHaveOverflowed) || _sinceProgress.Elapsed < _patience || _resend.Subscribers == 0) return;

        node.Log.Information(
            "Asking for the whole graph on {Topic}. At least {Missing} keyframes are missing.", _resend.Topic, _missing);
        _resend.Publish(new EmptyMessage());
        (_hasAsked, _askedAt, _timeForResend) = (true, Stopwatch.GetTimestamp(), ToStartResend);
        _patience = _patience < LongestPatience ? 2 * _patience : _patience;
        _sinceProgress.Restart();
    }
}
