using RadLoc.Calibration;

namespace RadLoc.Storage.Maps;

/// <summary>What hindsight changes in a map.</summary>
internal static class MapRecalibration
{
    /// <summary>
    /// Gives sessions a better calibration, and their loops the poses that follow from it: all of that, or none.
    /// </summary>
    public static void Recalibrate(
        this MapFile map, IReadOnlySet<Guid> sessions, RadarCalibration calibration,
        Func<LoopConstraint, LoopConstraint> corrected)
    {
        List<LoopStatus> loops = [.. map.ReadLoops().Where(status => sessions.Contains(status.Loop.Query.Session))];
        map.Change(durable: true, () =>
        {
            foreach (Guid session in sessions.Where(map.Has))
            {
                map.Graph.DeleteLoops(session);
                map.Amend(session, record => record with { Calibration = calibration });
            }
            foreach (LoopStatus status in loops) map.Graph.Insert(status with { Loop = corrected(status.Loop) });
        });
    }
}
