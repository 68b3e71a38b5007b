using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Recordings;

/// <summary>Plays a trajectory file among the scans, as an odometry node would have published it.</summary>
internal static class OdometryMerge
{
    /// <summary>The poses this far before the first scan and after the last are enough to de-skew them.</summary>
    private const long MarginNs = 2 * Stamps.Second;

    public static IEnumerable<Reading> Of(IEnumerable<ScanReading> scans, TrajectoryFile odometry, DetectorOptions options)
    {
        IReadOnlyList<StampedPose> poses = odometry.Trajectory.Poses;
        long offsetNs = Stamps.FromSeconds(options.TimeOffset);
        OdometryReading ReadingAt(int index) => new(poses[index].StampNs, odometry.Frames.FromZUp(poses[index].Pose));

        int next = 0;
        long? lastNs = null;
        foreach (ScanReading reading in scans)
        {
            long nowNs = reading.Scan.StampNs + offsetNs;
            if (reading.Scan.StampNs != 0)
            {
                // A recording that starts again needs its odometry again.
                if (lastNs is null || nowNs < lastNs - MarginNs) next = odometry.Trajectory.IndexFrom(nowNs - MarginNs);
                for (lastNs = nowNs; next < poses.Count && poses[next].StampNs <= nowNs; next++) yield return ReadingAt(next);
            }
            yield return reading;
        }
        for (; next < poses.Count && poses[next].StampNs <= lastNs + MarginNs; next++) yield return ReadingAt(next);
    }
}
