namespace RadLoc.Odometry;

/// <summary>What the odometry says about one sweep.</summary>
/// <param name="Nearest">The sample nearest to the sweep's middle. A keyframe sits there.</param>
/// <param name="SecondsAfterMiddle">Of that sample.</param>
/// <param name="Velocity">At the middle.</param>
/// <param name="Segment">The unbroken run of odometry that the sample belongs to.</param>
internal readonly record struct Motion(OdometrySample Nearest, double SecondsAfterMiddle, Twist2 Velocity, Segment Segment)
{
    public Pose2 PoseAtMiddle => Nearest.Pose * Velocity.Over(-SecondsAfterMiddle);
}

/// <summary>A run of odometry in one frame and on one clock. Each is a session of its own.</summary>
internal sealed class Segment(SessionCause cause, bool isBuiltIn)
{
    public SessionCause Cause => cause;

    public bool IsBuiltIn => isBuiltIn;
}

/// <summary>Recent odometry, in order of time, at any rate and with gaps.</summary>
internal sealed class OdometryTrack(double sweepPeriod)
{
    /// <summary>Bounds the memory when odometry arrives and scans do not: half an hour at 100 Hz.</summary>
    private const int MaxSamples = 200_000;

    private const long KeptNs = 20_000_000_000;
    private const double FastestMetresPerSecond = 70;

    private readonly List<(OdometrySample Sample, Segment Segment)> _samples = [];
    private Segment _segment = new(SessionCause.Start, isBuiltIn: false);

    public long? FirstNs => _samples.Count > 0 ? _samples[0].Sample.StampNs : null;

    public long? LastNs => _samples.Count > 0 ? _samples[^1].Sample.StampNs : null;

    /// <summary>The next sample begins this segment.</summary>
    public void Break(Segment next) => _segment = next;

    public void Clear() => _samples.Clear();

    /// <summary>Appends a sample. One that is no newer than the last is dropped.</summary>
    public void Add(OdometrySample sample)
    {
        if (sample.StampNs <= LastNs) return;
        if (sample.FollowsLoss || IsReset(sample))
            Break(new Segment(SessionCause.OdometryReset, isBuiltIn: false));
        if (_samples.Count == MaxSamples) _samples.RemoveRange(0, MaxSamples / 8);
        _samples.Add((sample, _segment));
    }

    /// <summary>Whether later samples could no longer change <see cref="MotionAt"/>.</summary>
    public bool Settles(long middleNs) =>
        LastNs >= middleNs
        && Seconds(_samples[^1].Sample.StampNs - Math.Max(middleNs, StampOf(Nearest(middleNs)))) >= 0.4 * sweepPeriod;

    /// <summary>Null if no sample is stamped near the sweep.</summary>
    public Motion? MotionAt(long middleNs)
    {
        if (_samples.Count == 0) return null;
        int nearest = Nearest(middleNs);
        double afterMiddle = Seconds(StampOf(nearest) - middleNs);
        if (Math.Abs(afterMiddle) > 0.75 * sweepPeriod) return null;
        return new Motion(_samples[nearest].Sample, afterMiddle, VelocityAt(nearest, afterMiddle), _samples[nearest].Segment);
    }

    /// <summary>
    /// The samples from one instant to another and the next on either side, up to a latest. Empty across a break.
    /// </summary>
    public List<OdometrySample> Around(long fromNs, long toNs, long latestNs)
    {
        int first = Math.Max(FirstFrom(fromNs + 1) - 1, 0), end = Math.Min(FirstFrom(toNs) + 1, FirstFrom(latestNs + 1));
        return end > first && _samples[first].Segment == _samples[end - 1].Segment
            ? _samples[first..end].ConvertAll(entry => entry.Sample)
            : [];
    }

    /// <summary>
    /// Frees what no sweep from this instant on needs. It waits until that is most of the list, to move little.
    /// </summary>
    public void Forget(long middleNs)
    {
        int stale = FirstFrom(middleNs - KeptNs) - 1;
        if (stale > _samples.Count / 2) _samples.RemoveRange(0, stale);
    }

    private static double Seconds(long nanoseconds) => nanoseconds * 1e-9;

    private long StampOf(int index) => _samples[index].Sample.StampNs;

    private int FirstFrom(long stampNs)
    {
        int low = 0, high = _samples.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = StampOf(middle) >= stampNs ? (low, middle) : (middle + 1, high);
        }
        return low;
    }

    private int Nearest(long stampNs)
    {
        int after = Math.Min(FirstFrom(stampNs), _samples.Count - 1), before = Math.Max(after - 1, 0);
        return stampNs - StampOf(before) <= StampOf(after) - stampNs ? before : after;
    }

    /// <summary>A jump that no vehicle makes, or a jump to the origin that this vehicle was not making.</summary>
    private bool IsReset(OdometrySample sample)
    {
        if (_samples.Count == 0 || _samples[^1].Segment != _segment) return false;
        OdometrySample last = _samples[^1].Sample;
        double jump = last.Pose.To(sample.Pose).Length, seconds = Seconds(sample.StampNs - last.StampNs);
        bool atOrigin = sample.Pose.Length < 0.05 && Math.Abs(sample.Pose.Yaw) < 0.005;
        double recentSpeed = Step(_samples.Count - 1, -1) is { } step ? step.Velocity.Speed : FastestMetresPerSecond;
        return jump > 10 + FastestMetresPerSecond * seconds || (atOrigin && jump > 1 + 2 * recentSpeed * Math.Min(seconds, 2));
    }

    private Twist2 VelocityAt(int nearest, double afterMiddle)
    {
        bool fromScans = Math.Abs(afterMiddle) < 1e-4;
        var (before, after) = (Step(nearest, -1, fromScans), Step(nearest, 1, fromScans));
        if (before is not { } a) return after?.Velocity ?? default;
        if (after is not { } b) return a.Velocity;

        // A long step is a gap, or a stamp that jumped while the scans did not. Either way its velocity is the worse one.
        if (a.Seconds > 1.5 * b.Seconds) return b.Velocity;
        if (b.Seconds > 1.5 * a.Seconds) return a.Velocity;
        double late = Math.Clamp((a.Seconds - 2 * afterMiddle) / (a.Seconds + b.Seconds), 0, 1);
        double Blend(double early, double later) => early + late * (later - early);
        return new Twist2(
            Blend(a.Velocity.X, b.Velocity.X), Blend(a.Velocity.Y, b.Velocity.Y), Blend(a.Velocity.Yaw, b.Velocity.Yaw));
    }

    /// <summary>The velocity over about half a sweep, or one sample if that is longer, to one side of a sample.</summary>
    private (Twist2 Velocity, double Seconds)? Step(int index, int direction, bool fromScans = false)
    {
        int other = index;
        double seconds = 0;
        while (seconds < 0.4 * sweepPeriod && other + direction >= 0 && other + direction < _samples.Count
            && _samples[other + direction].Segment == _samples[index].Segment)
        {
            other += direction;
            seconds = Math.Abs(Seconds(StampOf(other) - StampOf(index)));
        }
        if (other == index) return null;

        // Odometry made from the scans carries their stamps, which are often arrival times. The radar turns more evenly.
        if (fromScans && Math.Abs(seconds / sweepPeriod - 1) < 0.18) seconds = sweepPeriod;
        Pose2 step = _samples[Math.Min(index, other)].Sample.Pose.To(_samples[Math.Max(index, other)].Sample.Pose);
        return (Twist2.Of(step, seconds), seconds);
    }
}
