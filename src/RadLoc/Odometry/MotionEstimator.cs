using System.Diagnostics;
using RadLoc.Calibration;
using RadLoc.Health;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>
/// Finds the motion at each sweep: matches the scans, fuses that with the odometry, and calibrates from the two. A sweep is
/// first tracked, and finished once the next has been tracked too.
/// </summary>
internal sealed class MotionEstimator
{
    /// <summary>Of the odometry between its samples.</summary>
    private static readonly Covariance3 InterpolationNoise = Covariance3.FromSigmas(0.04, 0.005);

    private readonly DetectorOptions _options;
    private readonly OdometryTrack _track;
    private readonly ScanOdometry _radar;
    private readonly DopplerEstimator _doppler = new();
    private readonly MotionFusion _fusion;
    private readonly WindowCutter _windows;
    private readonly CalibrationCheck _check;
    private readonly long _toMiddleNs;
    private BuiltInOdometry? _builtIn;
    private long? _lastStampNs, _testedAt;
    private int _skipped;

    public MotionEstimator(DetectorOptions options, Registrar registrar, OdometryTrack track)
    {
        (_options, _track, Calibrator) = (options, track, new Calibrator(options));
        Clocks = new ClockSteps(options.SweepPeriod);
        _radar = new ScanOdometry(options.SweepPeriod, registrar, _doppler);
        (_fusion, _windows, _check) = (new(Calibrator), new(track), new(options, Calibrator));
        double sweeps = options.StampAt switch { SweepInstant.Start => 0.5, SweepInstant.End => -0.5, _ => 0 };
        _toMiddleNs = Nanoseconds(options.TimeOffset) + Nanoseconds(sweeps * options.SweepPeriod);
    }

    public Calibrator Calibrator { get; }

    public ClockSteps Clocks { get; }

    /// <summary>Whether the scans alone give the motion.</summary>
    public bool IsBuiltIn => _builtIn is not null;

    /// <summary>The middle of the sweep with this stamp, on the odometry's clock as that is known now.</summary>
    public long MiddleOf(long stampNs) => stampNs + _toMiddleNs + Clocks.ShiftNs + Nanoseconds(Calibrator.UsedLate);

    /// <summary>Nothing before this is related to what comes after.</summary>
    public void Restart(SessionCause cause, bool isBuiltIn)
    {
        _radar.Reset();
        _track.Clear();
        _track.Break(new Segment(cause, isBuiltIn: false));
        _windows.Clear();
        Clocks.ForgetLeaps();
        (_builtIn, _lastStampNs) = (isBuiltIn ? new BuiltInOdometry(_options.Mount, cause) : null, null);
        Calibrator.HasOdometry = !isBuiltIn;
    }

    /// <summary>Whether a sweep that is stamped far back shows the vehicle just one sweep further on.</summary>
    public bool GoesOn(Sweep sweep)
    {
        _lastStampNs = null;
        _windows.Clear();
        return _radar.GoesOn(sweep);
    }

    /// <summary>Counts a scan whose stamp is of no use.</summary>
    public void Skip()
    {
        _radar.Skip();
        _skipped++;
    }

    public void Track(Sweep sweep)
    {
        long start = Stopwatch.GetTimestamp();
        long? lastNs = _builtIn is null && _lastStampNs is { } stampNs ? MiddleOf(stampNs) : null;
        if (lastNs is not null) Clocks.Watch(lastNs.Value, MiddleOf(sweep.StampNs), 1 + _skipped);
        (sweep.Expected, _skipped) = (lastNs is null ? null : Expected(lastNs.Value, MiddleOf(sweep.StampNs)), 0);
        if (_fusion.IsOdometryFailing) sweep.Expected = null;
        _radar.DopplerBeta = sweep.DopplerBeta = Calibrator.WorkingDopplerBeta;
        _radar.DopplerSigma = sweep.AlternatesChirp ? 0 : Calibrator.Used.Sigma(RadarCalibration.Doppler);
        (sweep.Fix, sweep.IsTracked, _lastStampNs) = (_radar.Track(sweep, sweep.Expected), true, sweep.StampNs);
        sweep.Times = sweep.Times with { Odometry = Stopwatch.GetElapsedTime(start) };
    }

    /// <summary>Returns false, and changes nothing, if it needs odometry up to an instant that is not ready.</summary>
    public bool TryFinish(Sweep sweep, Sweep? next, Func<long, bool> isReady, out FusedMotion? motion)
    {
        long start = Stopwatch.GetTimestamp();
        RadarView radar = ViewOf(sweep, next);
        motion = null;
        if (_builtIn is null && !TryFollowClocks(sweep, isReady)) return false;

        (sweep.MiddleNs, sweep.Calibration) = (MiddleOf(sweep.StampNs), Calibrator.Used);
        List<Warning> faults = _check.IsMirrored ? [] : sweep.Warnings;
        motion = _builtIn is null ? _fusion.Add(radar, MotionAt(sweep.MiddleNs), faults) : _builtIn.Add(sweep, next, radar);
        Calibrate(sweep, radar);
        _track.Forget(Clocks.EarliestFor(sweep.MiddleNs));
        sweep.Times = sweep.Times with { Odometry = sweep.Times.Odometry + Stopwatch.GetElapsedTime(start) };
        return true;
    }

    private static long Nanoseconds(double seconds) => (long)Math.Round(seconds * 1e9);

    private static RadarView ViewOf(Sweep sweep, Sweep? next)
    {
        if (sweep.Fix is not { } fix) return default;
        if (next?.Fix is not { Sweeps: > 0 } after) return new RadarView(fix, fix.Sweeps > 0 ? fix.Velocity : null, false);

        Pose2 both = fix.Step.Pose * after.Step.Pose;
        bool isAsExpected = (fix.Sweeps == 0 ? default(Pose2) : sweep.Expected) * next.Expected is { } expected
            && expected.To(both) is var error && error.Length < 0.1 + 0.02 * both.Length && Math.Abs(error.Yaw) < 0.025;
        double later = fix.Sweeps == 0 ? 1 : (double)fix.Sweeps / (fix.Sweeps + after.Sweeps);
        return new RadarView(fix, fix.Velocity.Towards(after.Velocity, later), isAsExpected);
    }

    private Motion? MotionAt(long middleNs) => middleNs > Clocks.StaleUpToNs ? _track.MotionAt(middleNs) : null;

    /// <summary>The radar's step between two instants, going by the odometry.</summary>
    private Pose2? Expected(long fromNs, long toNs)
    {
        if (MotionAt(fromNs) is not { } from || MotionAt(toNs) is not { } to || from.Segment != to.Segment) return null;

        // A long while may be a step of a clock, in which no bias has been at work.
        OdometryModel model = Calibrator.Working;
        Pose2 step = model.Corrected(from.PoseAtMiddle.To(to.PoseAtMiddle), Math.Min((toNs - fromNs) * 1e-9, 1));
        return model.Mount.Inverse() * step * model.Mount;
    }

    /// <summary>Tests on the radar's step whether an earlier leap of either stream's stamps was a step of its clock.</summary>
    private bool TryFollowClocks(Sweep sweep, Func<long, bool> isReady)
    {
        long toNs = MiddleOf(sweep.StampNs);
        if (!isReady(toNs)) return false;
        if (sweep.Fix is not { Sweeps: > 0, IsBlind: false } fix || OdometryModel.Extent(fix.Step.Pose, 0) < 0.1
            || !Calibrator.IsAligned || _testedAt == sweep.StampNs || Clocks.OpenBefore(toNs) is not [_, ..] leaps)
            return true;
        if (!leaps.TrueForAll(leap => isReady(leap.Moved(toNs)))) return false;

        _testedAt = sweep.StampNs;
        long fromNs = toNs - Nanoseconds(fix.Sweeps * _options.SweepPeriod + fix.ExcessSeconds);
        if (leaps.Find(leap => Clocks.Test(leap, fromNs, toNs, (from, to) => Misfit(fix, from, to))) is not { } step) return true;
        sweep.Warnings.Add(Clocks.Adopt(step));
        _windows.Clear();
        _fusion.PairAnew(step.AfterNs);
        return isReady(MiddleOf(sweep.StampNs));
    }

    private double? Misfit(RadarFix fix, long fromNs, long toNs)
    {
        if (Expected(fromNs, toNs) is not { } expected) return null;
        Covariance3 noise = Calibrator.Working.Noise.Times(OdometryModel.Extent(fix.Step.Pose, _options.SweepPeriod))
            .Rotated(-Calibrator.Working.Mount.Yaw).Plus(fix.Step.Covariance).Plus(InterpolationNoise);
        return noise.SquaredDistance(expected, fix.Step.Pose);
    }

    private void Calibrate(Sweep sweep, RadarView radar)
    {
        if (_builtIn is null && radar is { Fix: { } fix, Velocity: { } velocity })
        {
            var now = new RadarInstant(sweep.MiddleNs - Nanoseconds(Calibrator.UsedLate), velocity, sweep.DopplerBeta);
            if (_windows.Add(fix, now, Calibrator.UsedLate) is { } window)
            {
                _check.Add(window);
                Calibrator.Add(window);
            }
        }
        if (_doppler.Estimate is { } doppler) Calibrator.Add(doppler);
        _check.Check(sweep.StampNs, sweep.Warnings);
    }
}
