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
    private readonly MotionSupport _support = new();
    private readonly Referee _ofOdometry, _ofGyro;
    private readonly Referee[] _referees;
    private readonly Smoother _smoother;
    private readonly CalibrationCheck _check;
    private readonly VehicleTrack _vehicle;
    private readonly Condition _blind = new("radar_blind");
    private Tracked? _pending;
    private TimeSpan _tracking;
    private long? _lastStampNs;
    private int _blindness;

    // Of the last finished sweep: the mean velocity of its step, unless that was a break or a long gap, and that at its middle.
    private Twist2? _stepVelocity;
    private Twist2 _velocity;
    private Covariance3 _poseNoise;

    public MotionEstimator(DetectorOptions options, Registrar registrar)
    {
        (_options, Calibrator) = (options, new Calibrator(options));
        (Odometry, Gyro) = (new(options.SweepPeriod, Calibrator.Working), new(options.SweepPeriod, Calibrator.Working));
        _referees = [_ofOdometry = new(Odometry, _support), _ofGyro = new(Gyro, _support)];
        (_tracker, _map) = (new(options.SweepPeriod, registrar), new(options.SweepPeriod));
        (_smoother, _check, _vehicle) = (new(Calibrator.Given), new(options, Calibrator), new(options, Odometry));
    }

    public Calibrator Calibrator { get; }

    public OdometryModel Odometry { get; }

    public GyroModel Gyro { get; }

    /// <summary>Whether later samples of a source could no longer change what it says of the next sweep.</summary>
    public bool IsSettled(MotionSource source, Sweep sweep, int arrivals) =>
        source.Track.Settles(source.Clock.Locate(_options.MiddleOf(sweep.StampNs), arrivals) + LatestDelayNs(source));

    /// <summary>Tracks the next sweep, and returns the one before.</summary>
    /// <param name="sweep">Its stamp is sound.</param>
    /// <param name="arrivals">How many scans have come since the last sweep, itself included.</param>
    public SweepWithMotion? Add(Sweep sweep, int arrivals)
    {
        long start = Stopwatch.GetTimestamp(), middleNs = _options.MiddleOf(sweep.StampNs);
        long elapsedNs = Odometry.Clock.Locate(middleNs, arrivals) - Odometry.Clock.LastNs ?? sweep.StampNs - _lastStampNs ?? 0;
        int byStamps = (int)Math.Clamp(Math.Round(elapsedNs * 1e-9 / _options.SweepPeriod), 1, int.MaxValue / 4);
        if (elapsedNs < 0) byStamps = 0;
        Pose2? expected = Expected(Odometry, middleNs, arrivals), turned = Expected(Gyro, middleNs, arrivals);
        double? turn = _ofGyro.Ruling == Ruling.SourceRefuted ? null : turned?.Yaw;
        bool isRefuted = _ofOdometry.Ruling == Ruling.SourceRefuted;
        _tracker.DopplerBeta = Calibrator.Working[Doppler];
        RoughStep rough = _tracker.Track(sweep, byStamps, arrivals, expected, turn, isRefuted);

        List<Warning> warnings = [];
        bool isSeamless = rough.Fits && rough.Sweeps == arrivals && rough.Velocity.Speed > LeastSpeed;
        TrackSpan[] spans =
            [.. _referees.Select(referee => referee.Source.Clock.Advance(middleNs, arrivals, isSeamless, warnings))];
        var next = new Tracked(sweep, middleNs + Odometry.Clock.ShiftNs, rough, isRefuted ? null : expected, spans, warnings);
        TimeSpan tracking = Stopwatch.GetElapsedTime(start);
        SweepWithMotion? finished = Finish(next);
        (_pending, _lastStampNs, _tracking) = (next, sweep.StampNs, tracking);
        return finished;
    }

    /// <summary>Returns the last sweep without waiting for another, unless that has been done.</summary>
    /// <param name="isLast">If so, the faults that are going on are named.</param>
    public SweepWithMotion? Finish(bool isLast = false)
    {
        SweepWithMotion? finished = Finish(next: null);
        if (isLast && finished is not null)
            foreach (Referee referee in _referees) referee.Close(finished.Warnings);
        return finished;
    }

    private static double HiddenShare(Sweep sweep) => (double)ulong.PopCount(sweep.HiddenSectors) / HiddenSectors.Count;

    private long LatestDelayNs(MotionSource source) =>
        Math.Max(source.DelayNs, Nanoseconds(Calibrator.Used.TimeOffset - _options.TimeOffset));

    /// <summary>The radar's step to the next sweep, going by a source.</summary>
    private Pose2? Expected(MotionSource source, long middleNs, int arrivals)
    {
        long toNs = source.Clock.Locate(middleNs, arrivals);
        source.Track.Reveal(toNs + LatestDelayNs(source), SourceClock.KeptSeconds);
        return source.Clock.LastNs is { } fromNs ? source.RadarStep(fromNs, toNs, _velocity) : null;
    }

    private SweepWithMotion? Finish(Tracked? next)
    {
        if (_pending is not var (sweep, middleNs, rough, _, spans, warnings)) return null;
        long start = Stopwatch.GetTimestamp();
        var (velocity, turnChange) = VelocityAt(_pending, next);
        var doppler = (Calibrator.Working[Doppler], Calibrator.Used.Sigma(Doppler));
        ScanMatch? match = _map.Add(sweep, rough, velocity, turnChange, doppler);
        if ((Odometry.Track.LastNs ?? Gyro.Track.LastNs) is not null) _support.Add(_map.Peaks);
        Align(spans[0], match);

        double seconds = rough.Sweeps * _options.SweepPeriod;
        Pose2 change = new(velocity.X - _velocity.X, velocity.Y - _velocity.Y, velocity.Yaw - _velocity.Yaw);
        SourceReading?[] readings =
            [.. _referees.Zip(spans, (referee, span) => referee.Read(span, rough.Pose, change, _stepVelocity, seconds))];
        bool byOdometry = readings[0] is { Ruling: not Ruling.SourceRefuted };
        if (match is null && !byOdometry) Break(_pending);
        else Smooth(_pending, new Interval(seconds, match, [.. readings.OfType<SourceReading>()]), readings);

        // Sweeps that followed another motion than the world's must not guide later ones.
        bool isMisled = Array.Exists(readings, reading => reading?.Ruling == Ruling.ScansMisled);
        if (isMisled) _map.Restart(sweep, velocity = VelocityAt(_pending, next).Velocity);
        foreach (var (referee, span, reading) in _referees.Zip(spans, readings))
            if (referee.Review(sweep.StampNs, span, match, isCovered: reading is not null, warnings)) Forget(referee.Source);
        Check(sweep, isBlind: rough.FreeAxis is not null && !byOdometry, warnings);

        if (isMisled) match = null;
        bool isSeen = rough.Fits && match is not null;
        bool hasPose = isSeen || byOdometry || (!rough.IsLinked && next is { Rough.Fits: true });
        Motion? motion = _vehicle.Advance(
            new FinishedSweep(middleNs, spans[0].ToNs, velocity, seconds, match, isSeen, hasPose), Calibrator.Used, warnings);
        (_pending, _velocity, _poseNoise) = (null, velocity, match?.PoseNoise ?? default);
        return new SweepWithMotion(sweep, motion, warnings) { Estimating = _tracking + Stopwatch.GetElapsedTime(start) };
    }

    /// <summary>Until the way that the radar faces is roughly known, each step gives the smoother its start.</summary>
    private void Align(TrackSpan span, ScanMatch? match)
    {
        bool isCovered = Odometry.RadarStep(span.ToNs, span.ToNs, default) is not null;
        Calibrator.HasOdometry = (Calibrator.HasOdometry || isCovered) && !Odometry.Track.LacksHeading;
        if (Calibrator.IsAligned || Odometry.YawOfMount(span, match) is not { } yaw) return;
        double given = Calibrator.Given[MountYaw];
        _smoother.SharedValues[MountYaw] = Calibrator.Working[MountYaw] = given + Pose2.Wrap(yaw - given);
    }

    /// <summary>At the middle of a sweep, from the steps on its two sides, and how much their rates of turn differ.</summary>
    private (Twist2 Velocity, double TurnChange) VelocityAt(Tracked sweep, Tracked? next)
    {
        Twist2? Of(Tracked? step, Twist2? before) => step switch
        {
            { Rough.Fits: true } when _ofOdometry.Ruling != Ruling.ScansMisled => step.Rough.Velocity,
            { Expected: { } expected } when MotionPrior.Allows(before, expected, step.Rough.Sweeps * _options.SweepPeriod) =>
                Twist2.Of(expected, step.Rough.Sweeps * _options.SweepPeriod),
            _ => step is { Rough.IsLinked: true } ? step.Rough.Velocity : null,
        };

        Twist2? before = Of(sweep, _stepVelocity), after = Of(next, before);
        if (before is { } first && after is { } second)
        {
            double later = (double)sweep.Rough.Sweeps / (sweep.Rough.Sweeps + next!.Rough.Sweeps);
            return (first.Towards(second, later), second.Yaw - first.Yaw);
        }
        var (middleNs, half) = (sweep.Spans[0].ToNs, _options.SweepPeriod / 2);
        Pose2 ahead = Odometry.RadarStep(middleNs, middleNs + Nanoseconds(half), default) ?? default;
        return (before ?? after ?? Twist2.Of(ahead, half), 0);
    }

    private void Smooth(Tracked tracked, Interval interval, SourceReading?[] readings)
    {
        _smoother.Add(interval, interval.Believed?.Step.Pose ?? tracked.Expected ?? tracked.Rough.Pose);
        Gaussian estimate = _smoother.Solve(plainIntervals: 1);
        bool isRuledAnew = false;
        foreach (var (referee, reading) in _referees.Zip(readings))
        {
            if (reading is null || interval.Match is null)
            {
                referee.Close(tracked.Warnings);
                continue;
            }
            var step = new StepComparison(tracked.Sweep.StampNs, reading, interval.Match, _poseNoise);
            isRuledAnew |=
                referee.Add(step, _smoother.SharedValues, Calibrator.IsAligned || referee == _ofGyro, tracked.Warnings);
        }
        if (isRuledAnew) estimate = _smoother.Solve(plainIntervals: Smoother.Lag + 1);

        // A sweep's own measure of the Doppler coefficient leans towards the one that it was de-skewed with.
        double beta = Calibrator.Working[Doppler];
        Calibrator.Decide(estimate, HiddenShare(tracked.Sweep), _ofOdometry.IsEstablished);
        if (Calibrator.Working[Doppler] != beta) _smoother.Loosen(Doppler, Calibrator.Working[Doppler] - beta);

        UncertainPose[] steps = _smoother.StepsIn(estimate);
        _vehicle.Revise(steps, _smoother.Intervals.First().Seconds, Calibrator.Used);
        _stepVelocity = interval.Seconds > Odometry.Track.LongestGap ? null : Twist2.Of(steps[^1].Pose, interval.Seconds);
    }

    /// <summary>No sensor covers the step to this sweep.</summary>
    private void Break(Tracked tracked)
    {
        foreach (Referee referee in _referees) referee.Close(tracked.Warnings);
        _smoother.Break();
        Calibrator.Decide(_smoother.Solve(plainIntervals: 0), HiddenShare(tracked.Sweep), _ofOdometry.IsEstablished);
        _vehicle.Break();
        _stepVelocity = null;
    }

    private void Forget(MotionSource source)
    {
        foreach (SourceReading reading in _smoother.Intervals.SelectMany(interval => interval.Readings))
            if (reading.Source == source && reading.Ruling == Ruling.Agree) reading.Ruling = Ruling.SourceRefuted;
        foreach (int variable in source.OwnVariables) _smoother.Forget(variable);
    }

    private void Check(Sweep sweep, bool isBlind, List<Warning> warnings)
    {
        _blindness = Math.Clamp(_blindness + (isBlind ? 1 : -1), 0, MostBlindUnnoticed);
        _blind.Set(_blindness > (_blind.Holds ? 0 : MostBlindUnnoticed - 1), warnings, () =>
            $"At {Warning.Time(sweep.StampNs)} the scans show only two bare walls, as in a tunnel, " +
            "so the motion along them is a guess. Give the vehicle's own odometry.");
        if (!_ofOdometry.Faults.IsMirrored)
            _check.Check(sweep.StampNs, _stepVelocity?.Speed ?? 0, _ofOdometry.IsEstablished, warnings);
    }

    /// <summary>A sweep with its rough step, that step by the odometry, and where it lies on each source's track.</summary>
    private sealed record Tracked(
        Sweep Sweep, long MiddleNs, RoughStep Rough, Pose2? Expected, TrackSpan[] Spans, List<Warning> Warnings);
}
