namespace RadLoc.Storage.Recordings;

/// <summary>
/// Keeps to one of the publishers on an odometry topic, where their frames tell them apart. The detector tells the others
/// apart by their poses.
/// </summary>
internal sealed class OdometryChoice(Action<string> warn)
{
    /// <summary>After this long without a message, the publisher is taken to have been replaced.</summary>
    private const long SilenceNs = 1_500_000_000;

    private (string, string)? _chosen, _other;
    private long _otherSinceNs;

    public bool Takes(OdometryReading reading)
    {
        (string, string) frames = (reading.FrameId, reading.ChildFrameId);
        if (frames != (_chosen ??= frames))
        {
            if (_other is null) (_other, _otherSinceNs) = (frames, reading.StampNs);
            if (frames != _other || Math.Abs((double)reading.StampNs - _otherSinceNs) < SilenceNs) return false;
            _chosen = frames;
        }
        else if (_other is var (parent, child))
        {
            warn($"The odometry has two sources on one topic: '{reading.ChildFrameId}' in '{reading.FrameId}', which is " +
                $"followed, and '{child}' in '{parent}', which is left out. Give each publisher its own topic");
        }
        _other = null;
        return true;
    }
}
