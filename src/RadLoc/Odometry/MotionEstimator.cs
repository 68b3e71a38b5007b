using System.Diagnostics;
using RadLoc.Calibration;
using RadLoc.Health;
using RadLoc.Registration;
using RadLoc.Scans;
using static RadLoc.Calibration.Variables;
using static RadLoc.Odometry.SampleTrack;

namespace RadLoc.Odometry;

/// <summary>
/// Finds the motion at each sweep. A sweep is first tracked. Once the next has been tracked too, its velocity is known: it is
/// then matched, set beside the odometry and the gyro, and smoothed.
/// </summary>
internal sealed class MotionEstimator
{
    private const int MostBlindUnnoticed = 8;

    private readonly DetectorOptions _options;
    private readonly ScanTracker _tracker;
    private readonly LocalMap _map;
    private readonly Support _support = new();
    private readonly Referee[] _referees;
    private readonly Smoother _smoother;
    private readonly CalibrationCheck _check;
    private readonly VehicleTrack _vehicle;
    private readonly Condition _blind = new("radar_blind");
    private Tracked? _pending;
    private long? _lastStampNs;
    private int _blindness;

    // Of the last finished sweep: the mean velocity of its step, which is null after a break or a long gap, and that at its middle.
    private Twist2? _stepVelocity;
    private Twist2 _velocity;
    private Covariance3 _poseNoise;

    public MotionEstimator(DetectorOptions options, Registrar registrar)
    {
        (_options, Calibrator) = (options, new Calibrator(options));
        (Odometry, Gyro) = (new(options.SweepPeriod, Calibrator.Working), new(options.SweepPeriod, Calibrator.Working));
        _referees = [new(Odometry, _support), new(Gyro, _support)];
        (_tracker, _map) = (new(options.SweepPeriod, registrar), new(options.SweepPeriod));
        (_smoother, _check, _vehicle) = (new(Calibrator.Given), new(options, Calibrator), new(options, Odometry));
    }

    public Calibrator Calibrator { get; }

    public OdometryModel Odometry { get; }

    public GyroModel Gyro { get; }

    /// <summary>Whether later samples of a source could no longer change what it says of the next sweep.</summary>
    public bool IsSettled(MotionSource source, Sweep sweep, int arrivals) =>
        source.Track.Settles(source.Clock.Locate(MiddleOf(sweep.StampNs), arrivals) + LatestDelayNs(source));

    /// <summary>Tracks the next sweep, and returns the one before.</summary>
    /// <param name="sweep">Its stamp is sound.</param>
    /// <param name="arrivals">How many scans have come since the last sweep, itself included.</param>
    public MovedSweep? Add(Sweep sweep, int arrivals)
    {
        long start = Stopwatch.GetTimestamp(), middleNs = MiddleOf(sweep.StampNs);
        long elapsedNs = Odometry.Clock.Locate(middleNs, arrivals) - Odometry.Clock.LastNs ?? sweep.StampNs - _lastStampNs ?? 0;
        int byStamps = elapsedNs < 0 ? 0 : (int)Math.Clamp(Math.Round(elapsedNs * 1e-9 / _options.SweepPeriod), 1, int.MaxValue / 4);
        Pose2? expected = Expected(_referees[0], middleNs, arrivals);
        double? turn = Expected(_referees[1], middleNs, arrivals) is { } turned && _referees[1].Ruling != Ruling.SourceRefuted ? turned.Yaw : null;
        bool isRefuted = _referees[0].Ruling == Ruling.SourceRefuted;
        _tracker.DopplerBeta = Calibrator.Working[Doppler];
        RoughStep rough = _tracker.Track(sweep, byStamps, arrivals, expected, turn, isRefuted);

        List<Warning> warnings = [];
        bool isSeamless = rough.Fits && rough.Sweeps == arrivals && rough.Velocity.Speed > LeastSpeed;
        var next = new Tracked(sweep, rough, isRefuted ? null : expected, warnings, Array.ConvertAll(_referees, referee =>
            (referee.Source.Clock.LastNs, referee.Source.Clock.Advance(middleNs, arrivals, isSeamless, warnings))), Odometry.Clock.ShiftNs);
        sweep.Times = sweep.Times with { Odometry = Stopwatch.GetElapsedTime(start) };
        MovedSweep? finished = Finish(next);
        (_pending, _lastStampNs) = (next, sweep.StampNs);
        return finished;
    }

    /// <summary>Returns the last sweep without waiting for another, unless that has been done.</summary>
    /// <param name="isLast">If so, the faults that are going on are named.</param>
    public MovedSweep? Finish(bool isLast = false)
    {
        MovedSweep? finished = Finish(next: null);
        if (isLast && finished is not null)
            foreach (Referee referee in _referees) referee.Close(finished.Warnings);
        return finished;
    }

    private static double HiddenShare(Sweep sweep) => (double)ulong.PopCount(sweep.HiddenSectors) / HiddenSectors.Count;

    /// <summary>The middle of the sweep with this stamp, on the odometry's clock as far as the settings tell that.</summary>
    private long MiddleOf(long stampNs) => stampNs + Nanoseconds(_options.TimeOffset)
        + Nanoseconds(_options.SweepPeriod * _options.StampAt switch { SweepInstant.Start => 0.5, SweepInstant.End => -0.5, _ => 0 });

    private long LatestDelayNs(MotionSource source) =>
        Math.Max(source.DelayNs, Nanoseconds(Calibrator.Used.TimeOffset - _options.TimeOffset));

    /// <summary>The radar's step to the next sweep, going by a source.</summary>
    private Pose2? Expected(Referee referee, long middleNs, int arrivals)
    {
        MotionSource source = referee.Source;
        long toNs = source.Clock.Locate(middleNs, arrivals);
        source.Track.Reveal(toNs + LatestDelayNs(source), SourceClock.KeptSeconds);
        return source.Clock.LastNs is { } fromNs ? source.RadarStep(fromNs, toNs, _velocity) : null;
    }

    private MovedSweep? Finish(Tracked? next)
    {
        if (_pending is not var (sweep, rough, _, warnings, instants, shiftNs)) return null;
        long start = Stopwatch.GetTimestamp();
        var (velocity, turnChange) = VelocityAt(_pending, next);
        ScanMatch? match = _map.Add(sweep, rough, velocity, turnChange, (Calibrator.Working[Doppler], Calibrator.Used.Sigma(Doppler)));
        _support.Add(_map.Peaks);

        if (!Calibrator.IsAligned && Odometry.YawOfMount(instants[0], match) is { } yaw)
            _smoother.SharedValues[MountYaw] = Calibrator.Working[MountYaw] = Calibrator.Given[MountYaw] + Pose2.Wrap(yaw - Calibrator.Given[MountYaw]);
        double seconds = rough.Sweeps * _options.SweepPeriod;
        Pose2 change = new(velocity.X - _velocity.X, velocity.Y - _velocity.Y, velocity.Yaw - _velocity.Yaw);
        SourceReading?[] readings = [.. _referees.Select((referee, i) => referee.Read(instants[i], rough.Pose, change, _stepVelocity, seconds))];
        bool byOdometry = readings[0] is { Ruling: not Ruling.SourceRefuted };
        Calibrator.HasOdometry = !Odometry.Track.LacksHeading && (Calibrator.HasOdometry || Odometry.RadarStep(instants[0].ToNs, instants[0].ToNs, default) is not null);

        if (match is not null || byOdometry)
        {
            Smooth(new Interval(seconds, match, [.. readings.OfType<SourceReading>()]), sweep, readings, warnings);
        }
        else
        {
            foreach (Referee referee in _referees) referee.Close(warnings);
            _smoother.Break();
            Calibrator.Decide(_smoother.Solve(plainIntervals: 0), HiddenShare(sweep), _referees[0].IsEstablished);
            _vehicle.Break();
            _stepVelocity = null;
        }

        // Sweeps that followed another motion than the world's must not guide later ones.
        bool isMisled = Array.Exists(readings, reading => reading?.Ruling == Ruling.ScansMisled);
        if (isMisled) _map.Restart(sweep, velocity = VelocityAt(_pending, next).Velocity);
        for (int i = 0; i < _referees.Length; i++)
            if (_referees[i].Review(sweep.StampNs, instants[i], match, readings[i] is not null, warnings)) Forget(_referees[i].Source);
        Check(sweep, isBlind: rough.FreeAxis is not null && !byOdometry, warnings);

        bool isSeen = rough.Fits && !isMisled && match is not null;
        var sighting = new Sighting(
            MiddleOf(sweep.StampNs) + shiftNs, instants[0].ToNs, velocity, seconds, isMisled ? null : match, isSeen,
            IsPlaced: isSeen || byOdometry || (match is null && next is { Rough.Fits: true }));
        Motion? motion = _vehicle.Advance(sighting, Calibrator.Used, warnings);
        (_pending, _velocity, _poseNoise) = (null, velocity, isMisled ? default : match?.PoseNoise ?? default);
        sweep.Times = sweep.Times with { Odometry = sweep.Times.Odometry + Stopwatch.GetElapsedTime(start) };
        return new MovedSweep(sweep, motion, warnings);
    }

    /// <summary>At the middle of a sweep, from the steps on its two sides, and how much their rates of turn differ.</summary>
    private (Twist2 Velocity, double TurnChange) VelocityAt(Tracked sweep, Tracked? next)
    {
        Twist2? Of(Tracked? step, Twist2? before) => step switch
        {
            { Rough.Fits: true } when _referees[0].Ruling != Ruling.ScansMisled => step.Rough.Velocity,
            { Expected: { } expected } when MotionPrior.Allows(before, expected, step.Rough.Sweeps * _options.SweepPeriod) =>
                Twist2.Of(expected, step.Rough.Sweeps * _options.SweepPeriod),
            _ => step is { Rough.IsLinked: true } ? step.Rough.Velocity : null,
        };

        Twist2? before = Of(sweep, _stepVelocity), after = Of(next, before);
        if (before is { } first && after is { } second)
            return (first.Towards(second, (double)sweep.Rough.Sweeps / (sweep.Rough.Sweeps + next!.Rough.Sweeps)), second.Yaw - first.Yaw);
        double half = _options.SweepPeriod / 2;
        long middleNs = sweep.Instants[0].ToNs;
        return (before ?? after ?? Twist2.Of(Odometry.RadarStep(middleNs, middleNs + Nanoseconds(half), default) ?? default, half), 0);
    }

    private void Smooth(Interval interval, Sweep sweep, SourceReading?[] readings, List<Warning> warnings)
    {
        Span<double> shared = _smoother.SharedValues;
        _smoother.Add(interval, interval.Believed?.Step.Pose ?? _pending!.Expected ?? _pending.Rough.Pose);
        Gaussian estimate = _smoother.Solve(plainIntervals: 1);
        bool isRuledAnew = false;
        for (int i = 0; i < _referees.Length; i++)
        {
            if (readings[i] is not { } reading || interval.Match is not { } match) _referees[i].Close(warnings);
            else isRuledAnew |= _referees[i].Add(new(sweep.StampNs, reading, match, _poseNoise), shared, Calibrator.IsAligned, warnings);
        }
        if (isRuledAnew) estimate = _smoother.Solve(plainIntervals: Smoother.Lag + 1);

        // A sweep's own measure of the Doppler coefficient leans towards the one that it was de-skewed with.
        double beta = Calibrator.Working[Doppler];
        Calibrator.Decide(estimate, HiddenShare(sweep), _referees[0].IsEstablished);
        if (Calibrator.Working[Doppler] != beta) _smoother.Loosen(Doppler, Calibrator.Working[Doppler] - beta);

        UncertainPose[] steps = _smoother.StepsIn(estimate);
        _vehicle.Revise(steps, Calibrator.Used.Mount);
        _stepVelocity = interval.Seconds > Odometry.Track.LongestGap ? null : Twist2.Of(steps[^1].Pose, interval.Seconds);
    }

    private void Forget(MotionSource source)
    {
        foreach (Interval interval in _smoother.Intervals)
            foreach (SourceReading reading in interval.Readings.Where(reading => reading.Source == source)) reading.Ruling = Ruling.SourceRefuted;
        foreach (int variable in source.OwnVariables) _smoother.Forget(variable);
    }

    private void Check(Sweep sweep, bool isBlind, List<Warning> warnings)
    {
        _blindness = Math.Clamp(_blindness + (isBlind ? 1 : -1), 0, MostBlindUnnoticed);
        _blind.Set(_blindness > (_blind.Holds ? 0 : MostBlindUnnoticed - 1), warnings, () => $"At {Warning.Time(sweep.StampNs)} the " +
            "scans show only two bare walls, as in a tunnel, so the motion along them is a guess. Give the vehicle's own odometry.");
        if (!_referees[0].Faults.IsMirrored) _check.Check(sweep.StampNs, _stepVelocity?.Speed ?? 0, _referees[0].IsEstablished, warnings);
    }

    /// <summary>A sweep with its rough step, that step by the odometry, and its two ends on each source's track.</summary>
    private sealed record Tracked(
        Sweep Sweep, RoughStep Rough, Pose2? Expected, List<Warning> Warnings, (long? FromNs, long ToNs)[] Instants, long ShiftNs);
}
