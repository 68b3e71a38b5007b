namespace RadLoc.Evaluation.Metrics;

/// <summary>Where the vehicle really was, and how many metres of its drive's true path lay behind it.</summary>
internal readonly record struct Visit(int Drive, double Travelled, Pose2 Pose)
{
    public double DistanceTo(Visit other) => double.Hypot(other.Pose.X - Pose.X, other.Pose.Y - Pose.Y);

    /// <summary>Infinite between drives.</summary>
    public double PathTo(Visit other) => Drive == other.Drive ? Math.Abs(other.Travelled - Travelled) : double.PositiveInfinity;
}

/// <summary>The middle of a scan's sweep, on the odometry's clock.</summary>
internal readonly record struct ScanInstant(Guid Session, long StampNs);

/// <summary>The truth at the scans and keyframes of one drive, or of several whose truths share a frame.</summary>
/// <param name="hasHeading">False for a truth that gives positions alone.</param>
internal sealed class GroundTruth(bool hasHeading = true)
{
    private const double RevisitRadius = 10;
    private const double MovingStep = 0.25;

    private readonly Dictionary<KeyframeId, Visit> _keyframes = [];
    private readonly List<(Visit Visit, bool IsScored)> _track = [];
    private int _drives;

    /// <summary>Clear it if a drive that is added has positions alone.</summary>
    public bool HasHeading { get; set; } = hasHeading;

    /// <summary>Adds a drive. Revisits are counted on the last drive added.</summary>
    /// <param name="poseAt">The true pose of the keyframes' frame, z up. Null where the truth does not reach.</param>
    /// <param name="keyframes">Session by session, with those of a map's earlier sessions.</param>
    /// <param name="scans">This run's scans. If there are none, the keyframes stand in for them.</param>
    public GroundTruth Add(Func<long, Pose2?> poseAt, IEnumerable<Keyframe> keyframes, IEnumerable<ScanInstant> scans)
    {
        ILookup<Guid, long> scanStamps = scans.ToLookup(scan => scan.Session, scan => scan.StampNs);
        foreach (var session in keyframes.Select(keyframe => keyframe.Id).GroupBy(id => id.Session))
        {
            bool hasScans = scanStamps.Contains(session.Key);
            int first = _track.Count;
            List<long> stamps = [];
            foreach (long stamp in hasScans ? scanStamps[session.Key] : session.Select(id => id.StampNs))
            {
                if (poseAt(stamp) is not { } pose) continue;
                stamps.Add(stamp);
                Extend(pose, isScored: hasScans || scanStamps.Count == 0);
            }
            foreach (KeyframeId id in session)
            {
                if (stamps.Count > 0 && poseAt(id.StampNs) is { } pose)
                    _keyframes[id] = _track[first + Nearest(stamps, id.StampNs)].Visit with { Pose = pose };
            }
        }
        _drives++;
        return this;
    }

    /// <summary>Null where the truth does not reach.</summary>
    public Visit? Of(KeyframeId keyframe) => _keyframes.TryGetValue(keyframe, out Visit visit) ? visit : null;

    /// <summary>The moving scans within 10 m of a scan of another drive, or of one at least this much path earlier.</summary>
    public IEnumerable<Visit> Revisits(double pathBetween)
    {
        var past = new Neighbourhoods(RevisitRadius);
        for (int i = 1, added = 0; i < _track.Count; i++)
        {
            var (visit, isScored) = _track[i];
            for (; added < i && _track[added].Visit.PathTo(visit) >= pathBetween; added++)
                past.Add(added, _track[added].Visit.Pose);

            bool isMoving = visit.PathTo(_track[i - 1].Visit) is > MovingStep and < double.PositiveInfinity;
            if (isScored && visit.Drive == _drives - 1 && isMoving && past.Around(visit.Pose).Any()) yield return visit;
        }
    }

    private void Extend(Pose2 pose, bool isScored)
    {
        var visit = new Visit(_drives, 0, pose);
        if (_track is [.., (var last, _)] && last.Drive == _drives)
            visit = visit with { Travelled = last.Travelled + last.DistanceTo(visit) };
        _track.Add((visit, isScored));
    }

    private static int Nearest(List<long> stamps, long stamp)
    {
        int found = stamps.BinarySearch(stamp), after = Math.Min(found < 0 ? ~found : found, stamps.Count - 1);
        return after > 0 && stamp - stamps[after - 1] <= stamps[after] - stamp ? after - 1 : after;
    }
}
