using RadLoc.Calibration;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Running;

/// <summary>Applies the calibration that a drive ends with to all that was found before it was known.</summary>
internal static class Hindsight
{
    public static void Apply(RadarCalibration final, RunLog log, MapFile map)
    {
        // A session that the built-in odometry began, before other odometry came, has a frame of its own.
        if (log.Scans is not [.., var last]) return;
        HashSet<Guid> sessions =
            [.. from scan in log.Scans where scan.FromBuiltInOdometry == last.FromBuiltInOdometry select scan.Anchor.Id.Session];
        LoopConstraint Corrected(LoopConstraint loop) => loop.Under(session => sessions.Contains(session) ? final : null);

        if (!map.IsReadOnly) map.Recalibrate(sessions, final, Corrected);
        for (int i = 0; i < log.Changes.Count; i++)
            log.Changes[i] = log.Changes[i] with { Loop = Corrected(log.Changes[i].Loop) };
        for (int i = 0; i < log.Scans.Count; i++)
            if (sessions.Contains(log.Scans[i].Anchor.Id.Session)) log.Scans[i] = Restamped(log.Scans[i], final.TimeOffset);
    }

    private static ScanPose Restamped(ScanPose scan, double timeOffset)
    {
        double later = timeOffset - scan.TimeOffset;
        Pose2 on = scan.Velocity.Over(later);
        return scan with
        {
            StampNs = scan.StampNs + (long)Math.Round(later * 1e9),
            Pose = scan.Pose * on,
            FromAnchor = scan.FromAnchor * on,
            TimeOffset = timeOffset,
        };
    }
}
