using RadLoc.Health;

namespace RadLoc.Gnss;

/// <summary>Ties each GNSS fix to the keyframe of the scan that is nearest to it in time.</summary>
/// <param name="antenna">In the vehicle's frame.</param>
internal sealed class FixPairing(Pose2 antenna)
{
    private const long Second = 1_000_000_000, NearNs = Second / 2, LatestNs = 5 * Second;

    /// <summary>A receiver's errors last for seconds, so more fixes than these add weight and no knowledge.</summary>
    private const long SpacingNs = 9 * Second / 10;

    private const int MostOnAKeyframe = 3, MostWaiting = 1000, MostUnpairedUnnoticed = 20;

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

    /// <summary>Takes every detection in order, and gives it the fixes that can be tied now.</summary>
    public Detection Attach(Detection detection)
    {
        if (detection.Pose is not { } scan) return detection;
        List<KeyframeFix> tied = TieUpTo(scan);
        Warning? warning = _unpaired.Set(_unpairedInARow > MostUnpairedUnnoticed && _scans.Count > 1, () =>
            $"No GNSS fix is stamped near a scan, so none is used: the last is {(_lastAddedNs - scan.StampNs) * 1e-9:F1} s " +
            "after the last scan. Stamp the fixes on the odometry's clock.");
        if (warning is not null) detection = detection with { Warnings = [.. detection.Warnings, warning] };
        return tied.Count == 0 ? detection : detection with { Fixes = tied };
    }

    private List<KeyframeFix> TieUpTo(ScanPose scan)
    {
        _scans.RemoveAll(earlier => earlier.StampNs > scan.StampNs || earlier.StampNs < scan.StampNs - LatestNs);
        _scans.Add(scan);
        if (_waiting.Count == 0) return [];

        List<KeyframeFix> tied = [];
        foreach (GnssFix fix in _waiting.Where(fix => fix.StampNs <= scan.StampNs))
        {
            ScanPose nearest = _scans.MinBy(other => Math.Abs(other.StampNs - fix.StampNs));
            if (Math.Abs(nearest.StampNs - fix.StampNs) > NearNs) continue;
            (_last, _unpairedInARow) = ((nearest.Anchor.Id, nearest.Anchor.Id == _last.Keyframe ? _last.Count + 1 : 1), 0);
            if (_last.Count > MostOnAKeyframe) continue;
            Pose2 at = nearest.FromAnchor * nearest.Velocity.Over((fix.StampNs - nearest.StampNs) * 1e-9)
                * (antenna == default ? fix.Antenna : antenna);
            tied.Add(new KeyframeFix(nearest.Anchor.Id, at with { Yaw = 0 }, new(fix.Latitude, fix.Longitude), fix.Sigma));
        }
        _waiting.RemoveAll(fix => fix.StampNs <= scan.StampNs);
        return tied;
    }
}
