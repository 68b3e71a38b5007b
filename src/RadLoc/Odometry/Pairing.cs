using RadLoc.Calibration;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>
/// Holds sweeps until the motion around them is known: the odometry's, and the radar's to the next sweep. Only stamps drive
/// it, so the result does not depend on how the two streams interleave, as long as the odometry is less than the timeout late.
/// </summary>
internal sealed class Pairing
{
    /// <summary>A stamp further back than this is a replay that started again. A nearer one is a message out of order.</summary>
    private const long RewindNs = 1_000_000_000;

    private const int MaxWaiting = 512;

    private readonly DetectorOptions _options;
    private readonly OdometryTrack _track;
    private readonly MotionEstimator _motion;
    private readonly OdometryScreen _screen;
    private readonly List<Sweep> _waiting = [];
    private readonly Queue<(Sweep, FusedMotion?)> _paired = [];
    private readonly List<Warning> _warnings = [];
    private bool _isExternal, _odometryRewoundFirst;
    private long? _lastStampNs;

    public Pairing(DetectorOptions options, Registrar registrar)
    {
        (_options, _track, _screen) = (options, new OdometryTrack(options.SweepPeriod), new OdometryScreen(Accept));
        _motion = new MotionEstimator(options, registrar, _track);
        _isExternal = options.Odometry == OdometrySource.External;
    }

    public Calibrator Calibrator => _motion.Calibrator;

    public void Add(Sweep sweep, long stampNs)
    {
        sweep.Begin(stampNs);
        if (stampNs != 0 && stampNs < _lastStampNs - RewindNs) RewindScans(sweep);
        sweep.HasBadStamp = stampNs == 0 || stampNs <= _lastStampNs;
        if (!sweep.HasBadStamp) _lastStampNs = stampNs;

        _waiting.Add(sweep);
        if (_options.Odometry == OdometrySource.Internal || IsOverdue(_waiting[0])) FallBackOnBuiltIn();
        Release(isFinal: false);
    }

    public void Add(OdometrySample sample)
    {
        if (_options.Odometry == OdometrySource.Internal) return;
        _motion.Clocks.Watch(sample);
        _screen.Add(sample);
    }

    /// <summary>Pairs every waiting sweep with the odometry that there is.</summary>
    public void Flush()
    {
        _screen.Flush();
        ReleaseAll();
    }

    public bool TryTake(out (Sweep Sweep, FusedMotion? Motion) pair) => _paired.TryDequeue(out pair);

    private void Accept(OdometrySample sample)
    {
        if (_motion.IsBuiltIn)
        {
            ReleaseAll();
            _motion.Restart(SessionCause.OdometryAppeared, isBuiltIn: false);
        }
        _isExternal = true;
        if (_track.LastNs is { } lastNs && sample.StampNs < lastNs - RewindNs) RewindOdometry(lastNs, sample.StampNs);
        _track.Add(sample);
        Release(isFinal: false);
    }

    private void RewindOdometry(long fromNs, long toNs)
    {
        bool scansAreOld = _lastStampNs is { } scanNs && _motion.MiddleOf(scanNs) > toNs + RewindNs;
        StampLeap? step = _motion.Clocks.SeamlessBackFrom(fromNs);

        // If only the clock stepped, the scans after the last old sample belong to the new ones.
        if (step is not null) Release(isFinal: true, upToNs: fromNs);
        else if (scansAreOld) ReleaseAll();
        if (step is not null) _warnings.Add(_motion.Clocks.Adopt(step));
        _odometryRewoundFirst = scansAreOld;
        _motion.Restart(SessionCause.TimeJumpedBack, isBuiltIn: false);
    }

    private void RewindScans(Sweep sweep)
    {
        FallBackOnBuiltIn();
        Release(isFinal: true);
        if (!_motion.IsBuiltIn && !_odometryRewoundFirst && _motion.GoesOn(sweep))
        {
            double seconds = (sweep.StampNs - _lastStampNs!.Value) * 1e-9 - _options.SweepPeriod;
            _warnings.Add(
                _motion.Clocks.Adopt(new StampLeap(seconds, _motion.MiddleOf(_lastStampNs.Value), isOfOdometry: false)));
        }
        else
        {
            _motion.Clocks.ForgetSteps();
            if (!_odometryRewoundFirst) _motion.Restart(SessionCause.TimeJumpedBack, _motion.IsBuiltIn);
        }
        (_odometryRewoundFirst, _lastStampNs) = (false, null);
    }

    private void FallBackOnBuiltIn()
    {
        if (!_isExternal && !_motion.IsBuiltIn && _waiting.Count > 0) _motion.Restart(SessionCause.Start, isBuiltIn: true);
    }

    private bool IsOverdue(Sweep sweep) =>
        _waiting.Count > MaxWaiting || (!sweep.HasBadStamp && (_lastStampNs - sweep.StampNs) * 1e-9 > _options.OdometryTimeout);

    // Odometry that starts well after the sweep may be left over from before a rewind.
    private bool IsSettled(long middleNs) => _track.Settles(middleNs) && _track.FirstNs < middleNs + RewindNs;

    private void ReleaseAll()
    {
        FallBackOnBuiltIn();
        Release(isFinal: true);
    }

    private void Release(bool isFinal, long upToNs = long.MaxValue)
    {
        bool IsReady(Sweep sweep, long middleNs) => isFinal || _motion.IsBuiltIn || IsOverdue(sweep) || IsSettled(middleNs);
        bool IsTracked(Sweep sweep)
        {
            if (!sweep.IsTracked && IsReady(sweep, _motion.MiddleOf(sweep.StampNs))) _motion.Track(sweep);
            return sweep.IsTracked;
        }

        while (_waiting is [var sweep, ..] && (sweep.HasBadStamp || _motion.MiddleOf(sweep.StampNs) <= upToNs))
        {
            FusedMotion? motion = null;
            if (sweep.HasBadStamp)
            {
                _motion.Skip();
            }
            else
            {
                if (!IsTracked(sweep)) return;
                Sweep? next = sweep.Fix is not null && _waiting is [_, { HasBadStamp: false } second, ..] ? second : null;
                if (next is null ? sweep.Fix is not null && _waiting.Count == 1 && !isFinal : !IsTracked(next)) return;
                if (!_motion.TryFinish(sweep, next, middleNs => IsReady(sweep, middleNs), out motion)) return;
            }
            sweep.Warnings.InsertRange(0, [.. _screen.TakeWarnings(), .. _warnings]);
            _warnings.Clear();
            _paired.Enqueue((sweep, motion));
            _waiting.RemoveAt(0);
        }
    }
}
