namespace RadLoc.Odometry;

/// <summary>
/// The recent poses of one source, at any rate and with gaps. They lie on a steady clock: where the stamps leap while the
/// motion goes on evenly, the leap is taken out.
/// </summary>
internal sealed class SampleTrack(double sweepPeriod)
{
    /// <summary>In metres a second. Below this speed, a step of a clock cannot be told from lost messages.</summary>
    public const double LeastSpeed = 1;

    /// <summary>A stamp further back than this is a replay that started again, or a step of a clock.</summary>
    public const long RewindNs = 1_000_000_000;

    /// <summary>Bounds the memory when samples arrive and scans do not: half an hour at 100 Hz.</summary>
    private const int MaxSamples = 200_000;

    private readonly List<Entry> _entries = [];
    private double _usualSeconds, _usualMetres;

    // Samples beyond this one are not looked at, so the result does not depend on how early they came.
    private int _horizon = -1;

    public long? LastNs => _entries is [.., var last] ? last.Ns : null;

    public double UsualSeconds => _usualSeconds;

    /// <summary>In seconds. Nothing can be said of the motion across a longer silence.</summary>
    public double LongestGap => 2.5 * Math.Max(1, sweepPeriod);

    /// <summary>Whether every heading so far is exactly zero, although the poses have moved sideways.</summary>
    public bool LacksHeading => _horizon >= 0 && _entries[_horizon] is { HasTurned: false, HasMovedAside: true };

    public static long Nanoseconds(double seconds) => (long)Math.Round(seconds * 1e9);

    /// <summary>Whether a sample goes back in time and does not follow on, so that the track must begin again.</summary>
    public bool IsRestart(OdometrySample sample) =>
        _entries is [.., var last] && sample.StampNs < last.Sample.StampNs - RewindNs && !FollowsOn(last, sample);

    public void Clear()
    {
        _entries.Clear();
        (_horizon, _usualSeconds) = (-1, 0);
    }

    /// <summary>Appends a sample. One that is merely out of order is dropped.</summary>
    public void Add(OdometrySample sample)
    {
        if (_entries is not [.., var last])
        {
            _entries.Add(new Entry(sample.StampNs, sample, sample.Pose, Run: 0, sample.Pose.Yaw != 0, HasMovedAside: false));
            return;
        }
        double seconds = OdometryStream.Seconds(last.Sample, sample), metres = OdometryStream.Metres(last.Sample, sample);
        bool isMoving = _usualMetres > LeastSpeed * _usualSeconds;
        if (Math.Abs(seconds - _usualSeconds) > sweepPeriod / 2 && (isMoving || seconds < 0) && FollowsOn(last, sample))
            seconds = _usualSeconds;
        if (seconds <= 0) return;

        // One long gap must not pass for the usual one.
        double share = _usualSeconds == 0 ? 1 : 0.2 * Math.Min(1, 2 * _usualSeconds / seconds);
        (_usualSeconds, _usualMetres) = (double.Lerp(_usualSeconds, seconds, share), double.Lerp(_usualMetres, metres, share));
        if (_entries.Count == MaxSamples) RemoveFirst(MaxSamples / 8);
        _entries.Add(new Entry(
            last.Ns + Nanoseconds(seconds),
            sample,
            sample.Pose with { Yaw = last.Pose.Yaw + Pose2.Wrap(sample.Pose.Yaw - last.Pose.Yaw) },
            last.Run + (sample.FollowsLoss || seconds > LongestGap ? 1 : 0),
            last.HasTurned || sample.Pose.Yaw != 0,
            last.HasMovedAside || Math.Abs(sample.Pose.Y - last.Pose.Y) > Motion.LeastMetres * seconds));
    }

    /// <summary>Whether later samples could no longer change what is said of this instant.</summary>
    public bool Settles(long ns) => LastNs >= ns && LastNs >= HorizonFor(ns);

    /// <summary>Lets the samples be seen that settle this instant, and frees those that are long past.</summary>
    public void Reveal(long ns, double keptSeconds)
    {
        if (_entries.Count == 0) return;
        _horizon = Math.Max(_horizon, Math.Min(FirstFrom(HorizonFor(ns)), _entries.Count - 1));
        int stale = FirstFrom(Math.Min(ns, _entries[_horizon].Ns) - Nanoseconds(keptSeconds)) - 1;
        if (stale > _entries.Count / 2) RemoveFirst(stale);
    }

    /// <summary>What has been added to the stamps by this instant, to put them on the steady clock.</summary>
    public long OffsetAt(long ns) =>
        _entries.Count > 0 && _entries[Math.Max(0, FirstFrom(ns + 1) - 1)] is var entry ? entry.Ns - entry.Sample.StampNs : 0;

    /// <summary>Where an instant of the source's own clock lies on the steady one.</summary>
    public long SteadyNs(long stampNs)
    {
        int after = Sorted.FirstWhere(_entries, stampNs, static (entry, ns) => entry.Sample.StampNs > ns);
        return stampNs + (after > 0 && _entries[after - 1] is var entry ? entry.Ns - entry.Sample.StampNs : 0);
    }

    /// <summary>What may have happened between samples that are rarer than the sweeps.</summary>
    public Covariance3 InterpolationNoise(long fromNs, long toNs) =>
        GapWithin(fromNs, toNs) is var gap && gap > 1.5 * sweepPeriod ? MotionPrior.Noise(gap / 4, gap / 4) : default;

    /// <summary>The longest wait for a sample between two instants.</summary>
    public double GapWithin(long fromNs, long toNs)
    {
        long longest = 0;
        for (int i = Math.Max(1, FirstFrom(fromNs + 1)); i <= Math.Min(FirstFrom(toNs), _horizon); i++)
            longest = Math.Max(longest, _entries[i].Ns - _entries[i - 1].Ns);
        return longest * 1e-9;
    }

    /// <summary>The sample that is nearest to an instant, and how much later it is.</summary>
    public (OdometrySample Sample, double SecondsAfter)? Nearest(long ns) =>
        _horizon >= 0 && _entries[NearestIndex(ns, _horizon)] is var entry ? (entry.Sample, (entry.Ns - ns) * 1e-9) : null;

    /// <summary>The motion between two instants. Null unless unbroken samples cover both.</summary>
    public Pose2? Between(long fromNs, long toNs, bool looksAhead = false)
    {
        int last = looksAhead ? _entries.Count - 1 : _horizon;
        return PoseAt(fromNs, last) is var (from, run) && PoseAt(toNs, last) is var (to, other) && run == other
            ? from.To(to) : null;
    }

    private bool FollowsOn(Entry last, OdometrySample sample) => _usualSeconds > 0 && !sample.FollowsLoss
        && Math.Abs(OdometryStream.Metres(last.Sample, sample) - _usualMetres) <= _usualMetres * (0.3 + 0.03 / _usualSeconds);

    private long HorizonFor(long ns) =>
        Math.Max(ns, _entries[NearestIndex(ns, _entries.Count - 1)].Ns) + Nanoseconds(0.4 * sweepPeriod);

    private void RemoveFirst(int count)
    {
        _entries.RemoveRange(0, count);
        _horizon = Math.Max(-1, _horizon - count);
    }

    private int FirstFrom(long ns) => Sorted.FirstWhere(_entries, ns, static (entry, ns) => entry.Ns >= ns);

    private int NearestIndex(long ns, int last)
    {
        int after = Math.Min(FirstFrom(ns), last), before = Math.Max(after - 1, 0);
        return ns - _entries[before].Ns <= _entries[after].Ns - ns ? before : after;
    }

    /// <summary>On a cubic through the samples around. Just beyond the end of a run, the last velocity goes on.</summary>
    private (Pose2 Pose, int Run)? PoseAt(long ns, int last)
    {
        if (last < 0) return null;
        int near = NearestIndex(ns, last);
        Entry at = _entries[near];
        int? Beside(int index, int side) =>
            index + side >= 0 && index + side <= last && _entries[index + side].Run == at.Run ? index + side : null;
        Pose2 Rate(int index)
        {
            Entry before = _entries[Beside(index, -1) ?? index], after = _entries[Beside(index, 1) ?? index];
            return default(Pose2).Plus(after.Pose.Plus(before.Pose, -1), 1e9 / Math.Max(after.Ns - before.Ns, 1));
        }

        double seconds = (ns - at.Ns) * 1e-9;
        if (Beside(near, seconds < 0 ? -1 : 1) is not { } far)
            return Math.Abs(seconds) <= sweepPeriod / 2 ? (at.Pose.Plus(Rate(near), seconds), at.Run) : null;
        double span = (_entries[far].Ns - at.Ns) * 1e-9, t = seconds / span;
        return (at.Pose.Plus(_entries[far].Pose.Plus(at.Pose, -1), t * t * (3 - 2 * t))
            .Plus(Rate(near), seconds * (1 - t) * (1 - t)).Plus(Rate(far), seconds * t * (t - 1)), at.Run);
    }

    /// <param name="Ns">On the steady clock.</param>
    /// <param name="Sample">As it came.</param>
    /// <param name="Pose">With a heading that does not wrap.</param>
    /// <param name="Run">Counts the breaks so far.</param>
    /// <param name="HasTurned">Up to here.</param>
    /// <param name="HasMovedAside">Likewise.</param>
    private readonly record struct Entry(long Ns, OdometrySample Sample, Pose2 Pose, int Run, bool HasTurned, bool HasMovedAside);
}
