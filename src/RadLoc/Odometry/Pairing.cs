using System.Diagnostics;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>
/// Holds sweeps until the odometry around them is known. Only stamps drive it, so the result does not depend on how the
/// two streams interleave, as long as the odometry is less than the timeout late.
/// </summary>
internal sealed class Pairing(DetectorOptions options, Registrar registrar)
{
    /// <summary>A stamp further back than this is a replay that started again. A nearer one is a message out of order.</summary>
    private const long RewindNs = 1_000_000_000;

    private const int MaxWaiting = 512;

    private readonly OdometryTrack _track = new(options.SweepPeriod);
    private readonly Queue<Sweep> _waiting = [];
    private readonly Queue<(Sweep, Motion?)> _paired = [];
    private readonly long _toMiddleNs =
        (long)Math.Round(options.TimeOffset * 1e9) + (long)Math.Round(options.SweepPeriod * 1e9 * options.StampAt switch
        {
            SweepInstant.Start => 0.5,
            SweepInstant.End => -0.5,
            _ => 0,
        });

    private ScanOdometry? _builtIn;
    private bool _isExternal = options.Odometry == OdometrySource.External;
    private bool _odometryRewoundFirst;
    private long? _lastMiddleNs;

    public void Add(Sweep sweep, long stampNs)
    {
        (sweep.StampNs, sweep.MiddleNs) = (stampNs, stampNs + _toMiddleNs);
        if (stampNs != 0 && sweep.MiddleNs < _lastMiddleNs - RewindNs) RewindScans();
        sweep.HasBadStamp = stampNs == 0 || sweep.MiddleNs <= _lastMiddleNs;
        if (!sweep.HasBadStamp) _lastMiddleNs = sweep.MiddleNs;

        _waiting.Enqueue(sweep);
        if (_builtIn is not null) Track(sweep, _builtIn);
        else if (options.Odometry == OdometrySource.Internal || IsOverdue(_waiting.Peek())) FallBackOnBuiltIn();
        Release(next => IsOverdue(next) || IsSettled(next));
    }

    public void Add(OdometrySample sample)
    {
        if (options.Odometry == OdometrySource.Internal) return;
        if (_builtIn is not null)
        {
            Flush();
            _builtIn = null;
            Restart(SessionCause.OdometryAppeared);
        }
        _isExternal = true;
        if (sample.StampNs < _track.LastNs - RewindNs)
        {
            bool scansAreOld = _lastMiddleNs > sample.StampNs + RewindNs;
            if (scansAreOld) Flush();
            _odometryRewoundFirst = scansAreOld;
            Restart(SessionCause.TimeJumpedBack);
        }
        _track.Add(sample);
        Release(IsSettled);
    }

    /// <summary>Pairs every waiting sweep with the odometry that there is.</summary>
    public void Flush()
    {
        FallBackOnBuiltIn();
        Release(_ => true);
    }

    public bool TryTake(out (Sweep Sweep, Motion? Motion) pair) => _paired.TryDequeue(out pair);

    private bool IsOverdue(Sweep sweep) =>
        _waiting.Count > MaxWaiting || (!sweep.HasBadStamp && (_lastMiddleNs - sweep.MiddleNs) * 1e-9 > options.OdometryTimeout);

    // Odometry that starts well after the sweep may be left over from before a rewind.
    private bool IsSettled(Sweep sweep) => _track.Settles(sweep.MiddleNs) && _track.FirstNs < sweep.MiddleNs + RewindNs;

    private void Release(Func<Sweep, bool> isReady)
    {
        while (_waiting.TryPeek(out Sweep? sweep) && (sweep.HasBadStamp || isReady(sweep)))
        {
            _paired.Enqueue((_waiting.Dequeue(), sweep.HasBadStamp ? null : _track.MotionAt(sweep.MiddleNs)));
            if (!sweep.HasBadStamp) _track.Forget(sweep.MiddleNs);
        }
    }

    private void RewindScans()
    {
        Flush();
        if (!_odometryRewoundFirst) Restart(SessionCause.TimeJumpedBack);
        (_odometryRewoundFirst, _lastMiddleNs) = (false, null);
    }

    private void Restart(SessionCause cause)
    {
        _builtIn?.Reset();
        _track.Clear();
        _track.Break(new Stretch(cause, isBuiltIn: _builtIn is not null));
    }

    private void FallBackOnBuiltIn()
    {
        if (_isExternal || _builtIn is not null || _waiting.Count == 0) return;
        _builtIn = new ScanOdometry(options, registrar);
        Restart(SessionCause.Start);
        foreach (Sweep sweep in _waiting) Track(sweep, _builtIn);
    }

    private void Track(Sweep sweep, ScanOdometry odometry)
    {
        if (sweep.HasBadStamp) return;
        long start = Stopwatch.GetTimestamp();
        if (odometry.Track(sweep) is var (pose, restarted))
        {
            if (restarted) _track.Break(new Stretch(SessionCause.OdometryReset, isBuiltIn: true));
            _track.Add(new OdometrySample(sweep.MiddleNs, options.Mount * pose * options.Mount.Inverse()));
        }
        sweep.Times = sweep.Times with { Odometry = Stopwatch.GetElapsedTime(start) };
    }
}
