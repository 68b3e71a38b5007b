using RadLoc.Health;

namespace RadLoc.Gnss;

/// <summary>Ties each GNSS fix to the keyframe of the scan that is nearest to it in time.</summary>
internal sealed class FixPairing(DetectorOptions options)
{
    private const long Second = 1_000_000_000, LatestNs = 5 * Second;

    /// <summary>A receiver's errors last for seconds, so more fixes than these add no knowledge.</summary>
    private const long SpacingNs = 9 * Second / 10;

    private const int MostOnAKeyframe = 3, MostWaiting = 1000;

    private readonly List<GnssFix> _waiting = [];
    private readonly List<ScanPose> _scans = [];
    private readonly Condition _unpaired = new("gnss_clock");
    private (KeyframeId Keyframe, int Count) _last;
    private long _lastAddedNs, _unpairedInARow;

    public void Add(GnssFix fix)
    {
        if (!fix.IsValid || Math.Abs(fix.StampNs - _lastAddedNs) < SpacingNs) return;
        if (_waiting.Count == MostWaiting) _waiting.RemoveAt(0);
        _waiting.Add(fix);
        (_lastAddedNs, _unpairedInARow) = (fix.StampNs, _unpairedInARow + 1);
    }

    /// <summary>Takes the next scan. Returns the fixes that can be tied now, and a warning if none ever can.</summary>
    public (List<KeyframeFix> Fixes, Warning[] Warnings) Add(ScanPose scan)
    {
        _scans.RemoveAll(earlier => earlier.StampNs > scan.StampNs);
        _scans.Add(scan);
        List<KeyframeFix> tied = TieUpTo(scan.StampNs);
        _scans.RemoveAll(earlier => earlier.StampNs < scan.StampNs - LatestNs);
        Warning? warning = _unpaired.Set(_unpairedInARow > 2 * FixSurvey.LongestDelay, () =>
            $"No GNSS fix is stamped near a scan, so none is used: the last is {(_lastAddedNs - scan.StampNs) * 1e-9:F1} s " +
            "after the last scan. Stamp the fixes on the odometry's clock.");
        return (tied, warning is null ? [] : [warning]);
    }

    /// <summary>The fixes that are stamped after the last scan. If the receiver's clock is ahead, they show it.</summary>
    public List<KeyframeFix> Flush() => TieUpTo(long.MaxValue);

    private List<KeyframeFix> TieUpTo(long stampNs)
    {
        List<KeyframeFix> tied = [];
        foreach (GnssFix fix in _waiting.Where(fix => fix.StampNs <= stampNs && _scans.Count > 0))
        {
            ScanPose scan = _scans.MinBy(other => Math.Abs(other.StampNs - fix.StampNs));
            double later = (fix.StampNs - scan.StampNs) * 1e-9;
            if (Math.Abs(later) > FixSurvey.LongestDelay) continue;
            KeyframeId keyframe = scan.Anchor.Id;
            bool hasScan = Math.Abs(later) <= Math.Max(0.5, options.SweepPeriod);
            if (hasScan) (_last, _unpairedInARow) = ((keyframe, keyframe == _last.Keyframe ? _last.Count + 1 : 1), 0);
            if (hasScan && _last.Count > MostOnAKeyframe) continue;

            Pose2 lever = (options.GnssAntenna == default ? fix.Antenna : options.GnssAntenna) with { Yaw = 0 };
            Pose2 antenna = scan.FromAnchor * scan.Velocity.Over(hasScan ? later : 0) * lever;
            tied.Add(new KeyframeFix(keyframe, antenna with { Yaw = 0 }, new(fix.Latitude, fix.Longitude), fix.Sigma)
            {
                Timing = new FixTiming((fix.StampNs - keyframe.StampNs) * 1e-9, antenna.Yaw, lever, hasScan),
            });
        }
        _waiting.RemoveAll(fix => fix.StampNs <= stampNs);
        return tied;
    }
}
