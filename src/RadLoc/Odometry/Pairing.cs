using RadLoc.Calibration;
using RadLoc.Registration;
using RadLoc.Scans;
using static RadLoc.Odometry.SampleTrack;

namespace RadLoc.Odometry;

/// <summary>
/// Holds sweeps until the odometry and the gyro have reached them. Only stamps drive it, so the result does not depend on how
/// the streams interleave, as long as none is later than the timeout. After a timeout, sweeps no longer wait for that source
/// until its next sample.
/// </summary>
internal sealed class Pairing
{
    private const int MaxWaiting = 512;

    private readonly DetectorOptions _options;
    private readonly MotionEstimator _motion;
    private readonly OdometryScreen _screen;
    private readonly Feed _odometry, _gyro;
    private readonly Queue<Waiting> _waiting = [];
    private readonly Queue<SweepWithMotion> _moved = [];
    private long? _lastStampNs;
    private double _seconds;
    private int _arrivals;

    public Pairing(DetectorOptions options, Registrar registrar)
    {
        (_options, _motion) = (options, new MotionEstimator(options, registrar));
        (_odometry, _gyro) =
            (new(_motion.Odometry) { IsAwaited = options.Odometry != OdometrySource.Internal }, new(_motion.Gyro));
        _screen = new OdometryScreen(sample => Add(_odometry, sample));
    }

    public Calibrator Calibrator => _motion.Calibrator;

    public void Add(Sweep sweep)
    {
        bool rewinds = sweep.StampNs != 0 && sweep.StampNs < _lastStampNs - RewindNs;
        bool isSound = rewinds || !(sweep.StampNs == 0 || sweep.StampNs <= _lastStampNs);
        if (isSound) (_seconds, _lastStampNs) = (_seconds + Math.Max(0, sweep.StampNs - _lastStampNs ?? 0) * 1e-9, sweep.StampNs);
        _waiting.Enqueue(new Waiting(sweep, _seconds, isSound, rewinds));
        Release();
    }

    public void Add(OdometrySample sample)
    {
        if (_odometry.IsAwaited = _options.Odometry != OdometrySource.Internal) _screen.Add(sample);
    }

    public void Add(GyroSample sample)
    {
        if (_motion.Gyro.Integrate(sample) is { } heading) Add(_gyro, heading);
    }

    /// <summary>Gives every waiting sweep the motion that there is.</summary>
    public void Flush()
    {
        _screen.Flush();
        Release(isForced: _ => true);
        Pass(_motion.Finish(isLast: true));
    }

    public SweepWithMotion? Take() => _moved.TryDequeue(out SweepWithMotion? moved) ? moved : null;

    private void Add(Feed feed, OdometrySample sample)
    {
        if (feed.Source.Track.IsRestart(sample))
        {
            Release(isForced: waiting => !waiting.Rewinds);
            Pass(_motion.Finish());
            feed.Source.Track.Clear();
            feed.Source.Clock.Restart();
            feed.HasRestarted = true;
        }
        feed.Source.Track.Add(sample);
        feed.IsAwaited = true;
        Release();
    }

    private void Release(Predicate<Waiting>? isForced = null)
    {
        while (_waiting.TryPeek(out Waiting next))
        {
            if (next.IsSound && isForced?.Invoke(next) != true && !(IsReady(_odometry, next) & IsReady(_gyro, next))) return;
            _waiting.Dequeue();
            _arrivals++;
            if (next.IsSound)
            {
                if (next.Rewinds) (_odometry.HasRestarted, _gyro.HasRestarted) = (false, false);
                Pass(_motion.Add(next.Sweep, _arrivals));
                _arrivals = 0;
            }
            if (!next.IsSound || next.Sweep.IsEmpty) Pass(_motion.Finish());
            if (!next.IsSound) Pass(new SweepWithMotion(next.Sweep, null, []) { HasBadStamp = true });
        }
    }

    /// <summary>
    /// Scans that go back in time wait for the source to do so too. If it does not, only their clock has stepped.
    /// </summary>
    private bool IsReady(Feed feed, Waiting waiting)
    {
        if (waiting.Rewinds && feed.HasRestarted) feed.Source.Clock.Restart();
        if ((feed.HasRestarted || !waiting.Rewinds) && _motion.IsSettled(feed.Source, waiting.Sweep, _arrivals + 1)) return true;
        double timeout = _options.OdometryTimeout + Math.Clamp(feed.Source.Clock.LagNs * 1e-9, 0, SourceClock.SearchedSeconds);
        return !(feed.IsAwaited &= _seconds - waiting.Seconds <= timeout && _waiting.Count <= MaxWaiting);
    }

    private void Pass(SweepWithMotion? moved)
    {
        if (moved is null) return;
        moved.Warnings.InsertRange(0, _screen.TakeWarnings());
        _moved.Enqueue(moved);
    }

    /// <summary>Its seconds are on a clock that follows the scans' stamps, but never goes back.</summary>
    private readonly record struct Waiting(Sweep Sweep, double Seconds, bool IsSound, bool Rewinds);

    private sealed class Feed(MotionSource source)
    {
        public MotionSource Source => source;

        public bool IsAwaited { get; set; }

        /// <summary>Whether its stamps have gone back since the scans' last did.</summary>
        public bool HasRestarted { get; set; }
    }
}
