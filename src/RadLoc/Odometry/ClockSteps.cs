namespace RadLoc.Odometry;

/// <summary>A leap in the stamps of one stream. Either messages were lost, or its clock has stepped.</summary>
/// <param name="seconds">By how much more than usual the stamps advanced.</param>
/// <param name="afterNs">The last instant before it, on the odometry's clock.</param>
/// <param name="isOfOdometry">Otherwise it is of the scans.</param>
internal sealed class StampLeap(double seconds, long afterNs, bool isOfOdometry)
{
    public double Seconds => seconds;

    public long AfterNs => afterNs;

    public bool IsOfOdometry => isOfOdometry;

    /// <summary>What must be added to the scans' stamps from then on, if it is a step of the clock.</summary>
    public long ShiftNs => (long)Math.Round((isOfOdometry ? seconds : -seconds) * 1e9);

    /// <summary>Whether the odometry's motion went on by one usual step meanwhile.</summary>
    public bool IsSeamless { get; init; }

    /// <summary>How much better the motion since fits if it is a step, in squared Mahalanobis distance.</summary>
    public double Evidence { get; set; }

    public int Tests { get; set; }

    /// <summary>An instant of the scans as it would be on the odometry's clock.</summary>
    public long Moved(long ns) => ns > afterNs ? ns + ShiftNs : ns;
}

/// <summary>
/// Keeps the scans on the odometry's clock when either steps. The motion after each leap of the stamps tells which it was.
/// </summary>
internal sealed class ClockSteps(double sweepPeriod)
{
    /// <summary>Stamps that are arrival times jitter by nearly this much.</summary>
    public const double LeastSeconds = 0.1;

    /// <summary>In metres a second. Slower motion is no clock.</summary>
    public const double LeastSpeed = 1;

    /// <summary>The evidence that decides. No single step gives more.</summary>
    private const double Decisive = 25;

    private const int MostOpen = 64, MostTests = 200;

    private readonly List<StampLeap> _ofOdometry = [], _ofScans = [];
    private OdometrySample? _last;
    private double _usualSeconds, _usualMetres;
    private int _leapsInARow;

    /// <summary>What the steps so far add to the scans' stamps.</summary>
    public long ShiftNs { get; private set; }

    /// <summary>The odometry up to here was stamped before its clock stepped back.</summary>
    public long StaleUpToNs { get; private set; } = long.MinValue;

    /// <summary>Sees each sample as it comes, before any is held back or dropped.</summary>
    public void Watch(OdometrySample sample)
    {
        (OdometrySample? before, _last) = (_last, sample);
        if (before is not { } last) return;
        double seconds = ((double)sample.StampNs - last.StampNs) * 1e-9, metres = last.Pose.To(sample.Pose).Length;
        double leap = seconds - _usualSeconds, speed = _usualMetres / _usualSeconds;
        if (_usualSeconds == 0 || Math.Abs(leap) < LeastSeconds || ++_leapsInARow > 3)
        {
            double share = seconds <= 0 ? 0 : _usualSeconds == 0 || _leapsInARow > 3 ? 1 : 0.2;
            _usualSeconds = double.Lerp(_usualSeconds, seconds, share);
            _usualMetres = double.Lerp(_usualMetres, metres, share);
            _leapsInARow = 0;
        }
        else if (_leapsInARow == 2 && _ofOdometry is [.., var stray]
            && Math.Abs(stray.Seconds + leap) < LeastSeconds + _usualSeconds)
        {
            _ofOdometry.Remove(stray);
        }
        else
        {
            Open(_ofOdometry, new StampLeap(leap, last.StampNs + (long)(_usualSeconds / 2 * 1e9), isOfOdometry: true)
            {
                IsSeamless = speed > LeastSpeed && Math.Abs(metres - _usualMetres) < 0.3 * speed * Math.Min(Math.Abs(leap), 1),
            });
        }
    }

    /// <summary>Sees the middles of two successive sweeps, of which the later is so many scans on.</summary>
    public void Watch(long lastNs, long middleNs, int arrivals)
    {
        double leap = (middleNs - lastNs) * 1e-9 - arrivals * sweepPeriod;
        long afterNs = lastNs + Math.Min((middleNs - lastNs) / 2, (long)(sweepPeriod / 2 * 1e9));
        if (Math.Abs(leap) >= LeastSeconds) Open(_ofScans, new StampLeap(leap, afterNs, isOfOdometry: false));
    }

    /// <summary>The leaps before an instant that are not yet explained.</summary>
    public List<StampLeap> OpenBefore(long middleNs) => [.. _ofScans.Concat(_ofOdometry).Where(leap => leap.AfterNs < middleNs)];

    /// <summary>The earliest that an instant of the scans may yet turn out to be.</summary>
    public long EarliestFor(long ns) => _ofScans.Aggregate(ns, (earliest, leap) => Math.Min(earliest, leap.Moved(ns)));

    /// <summary>
    /// Weighs one step of the moving radar, and returns whether the leap is now known to be a step of the clock.
    /// </summary>
    /// <param name="leap">One of those that are open.</param>
    /// <param name="fromNs">The step's start.</param>
    /// <param name="toNs">Its end.</param>
    /// <param name="misfit">The squared Mahalanobis distance to the odometry between two instants. Null if there is none.</param>
    public bool Test(StampLeap leap, long fromNs, long toNs, Func<long, long, double?> misfit)
    {
        double? asItIs = misfit(fromNs, toNs), stepped = misfit(leap.Moved(fromNs), leap.Moved(toNs));
        if (leap is { IsOfOdometry: true, Seconds: < 0 } && toNs > leap.AfterNs && leap.Moved(fromNs) <= leap.AfterNs)
        {
            // The samples that would tell are stamped like older ones and were dropped, which leaves a jump.
            return leap.IsSeamless && fromNs <= leap.AfterNs && asItIs > Decisive;
        }

        // Odometry that is there only if the clock stepped is half a proof, if it fits.
        static double Cost(double? squared) => Math.Min(squared ?? Decisive / 2, Decisive + 8);
        if (asItIs is not null || stepped is not null) leap.Evidence += Cost(asItIs) - Cost(stepped) - 1;
        if (leap.Evidence < -Decisive / 2 || ++leap.Tests > MostTests) Close(leap);
        return leap.Evidence > Decisive && stepped < Decisive / 2;
    }

    /// <summary>The leap with which the odometry's stamps went back from this one, if its motion went on meanwhile.</summary>
    public StampLeap? SeamlessBackFrom(long odometryNs) =>
        _ofOdometry.FindLast(leap =>
            leap is { IsSeamless: true, Seconds: < 0 } && leap.AfterNs - odometryNs is >= 0 and < 1_000_000_000);

    public Warning Adopt(StampLeap leap)
    {
        Close(leap);

        // Where the steps add up to about nothing, both clocks have made the same one, or one has stepped back again.
        ShiftNs = Math.Abs(ShiftNs + leap.ShiftNs) < 0.9 * LeastSeconds * 1e9 ? 0 : ShiftNs + leap.ShiftNs;
        if (leap is { IsOfOdometry: true, Seconds: < 0 }) StaleUpToNs = leap.AfterNs;
        return new Warning("clock_step", $"At {Warning.Time(leap.AfterNs)} the {(leap.IsOfOdometry ? "odometry's" : "scans'")} " +
            $"clock steps by {leap.Seconds:+0.00;-0.00} s. The scans are paired with the odometry as they were before.");
    }

    /// <summary>The odometry so far has been cleared away.</summary>
    public void ForgetLeaps()
    {
        _ofOdometry.Clear();
        _ofScans.Clear();
        StaleUpToNs = long.MinValue;
    }

    public void ForgetSteps() => ShiftNs = 0;

    private static void Open(List<StampLeap> leaps, StampLeap leap)
    {
        if (leaps.Count == MostOpen) leaps.RemoveAt(0);
        leaps.Add(leap);
    }

    private void Close(StampLeap leap) => (leap.IsOfOdometry ? _ofOdometry : _ofScans).Remove(leap);
}
