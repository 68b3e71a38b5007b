using RadLoc.Calibration;
using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

// What hindsight changes in a map.
internal sealed partial class MapFile
{
    /// <summary>
    /// Gives sessions a better calibration, and their loops the poses that follow from it: all of that, or none.
    /// </summary>
    public void Recalibrate(
        IReadOnlySet<Guid> sessions, RadarCalibration calibration, Func<LoopConstraint, LoopConstraint> corrected)
    {
        List<MapSession> stored = [.. Sessions.Where(session => sessions.Contains(session.Id))];
        List<LoopStatus> loops = [.. ReadLoops().Where(status => sessions.Contains(status.Loop.Query.Session))];
        if (stored.Count == 0) return;
        Change(durable: true, () =>
        {
            string keys = string.Join(", ", stored.Select(session => _rows.KeyOf(session.Id)));
            _database.Run($"DELETE FROM loops WHERE query_keyframe IN (SELECT id FROM keyframes WHERE session IN ({keys}))");
            foreach (LoopStatus status in loops) Insert(status with { Loop = corrected(status.Loop) });
            foreach (MapSession session in stored) Save(session with { Calibration = calibration });
            MarkPosesStale();
        });
    }
}
