using RadLoc.Places;
using Serilog;

namespace RadLoc.Storage.Maps;

/// <summary>A drive that is added twice closes a loop at every keyframe, and its odometry's errors then count double.</summary>
internal sealed class RepeatCheck(MapDatabase database, MapRows map)
{
    /// <summary>Robots of a fleet, and drives on a simulated clock, share their stamps without being one drive.</summary>
    private const int MostComparisons = 50;

    private readonly Dictionary<Guid, int> _comparisons = [];
    private readonly Dictionary<Guid, (int Count, long FirstNs, long LastNs)> _spans = [];

    /// <summary>Call it before the place is added.</summary>
    public void Check(Place place)
    {
        (Guid own, long stampNs) = (place.Keyframe.Id.Session, place.Keyframe.ScanStampNs);
        if (_comparisons.GetValueOrDefault(own) >= MostComparisons) return;
        foreach (var (number, session) in map.Sessions.Index())
        {
            if (session.Id == own || session.Count == 0) continue;
            IList<int> rows = map.RowsOf(session.Id);
            if (!_spans.TryGetValue(session.Id, out var span) || span.Count != rows.Count)
                _spans[session.Id] = span = (rows.Count, ScanOf(rows[0]).StampNs, ScanOf(rows[^1]).StampNs);
            if (stampNs < span.FirstNs || stampNs > span.LastNs) continue;

            _comparisons[own] = _comparisons.GetValueOrDefault(own) + 1;
            int low = 0;
            for (int high = rows.Count - 1; low < high;)
            {
                int middle = (low + high) / 2;
                (low, high) = ScanOf(rows[middle]).StampNs < stampNs ? (middle + 1, high) : (low, middle);
            }
            var (storedNs, bands) = ScanOf(rows[low]);
            if (storedNs != stampNs || bands.Length == 0 || !bands.SequenceEqual(place.Bands)) continue;

            _comparisons[own] = MostComparisons;
            Log.Warning("{Map} already holds this drive: its session {Session} has the same scan, stamped {Stamp}. " +
                "Added twice, the drive counts double, and its loops to itself prove nothing",
                database.Name, number, Stamps.Format(stampNs));
            return;
        }
    }

    private (long StampNs, float[] Bands) ScanOf(int row) => database.Find(
        "SELECT scan_stamp_ns, bands FROM keyframes WHERE id = $id", map.KeyOf(row), r => (r.GetInt64(0), r.Floats(1)));
}
