using System.Diagnostics;
using RadLoc.Calibration;
using RadLoc.Gnss;
using RadLoc.Localization;
using RadLoc.Loops;
using RadLoc.Odometry;
using RadLoc.Options;
using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc;

/// <summary>
/// Takes radar scans and odometry, and returns keyframes and loops. It is synchronous and deterministic, and is for one
/// thread at a time. Each scan gives one <see cref="Detection"/>, in order, as soon as the motion around it is known.
/// </summary>
/// <remarks>
/// A scan is reduced to its echoes, and waits in the pairing for its motion. A keyframe then becomes a place, for which the
/// finder shortlists earlier places, registers them, weighs the evidence and asks the graph.
/// </remarks>
public sealed class LoopDetector : IDisposable
{
    private readonly Describer _describer;
    private readonly Pairing _pairing;
    private readonly KeyframeChain _keyframes;
    private readonly LoopFinder _finder;
    private readonly HealthChecks _health;
    private readonly FixPairing _fixes;
    private readonly Localizer? _localizer;
    private readonly Stack<List<Echo>> _spareEchoes = [];
    private bool _disposed;

    /// <summary>A detector that keeps its keyframes in memory, at about 14 KB each.</summary>
    /// <exception cref="ArgumentOutOfRangeException">An option is out of its range.</exception>
    public LoopDetector(DetectorOptions options)
        : this(options, new MemoryKeyframeStore(), Guid.NewGuid)
    {
    }

    internal LoopDetector(DetectorOptions options, IKeyframeStore store, Func<Guid> newSession, Pipeline? pipeline = null)
    {
        OptionRanges.Checked(options);
        pipeline ??= Pipeline.For(options);
        _finder = new LoopFinder(options, store, pipeline);
        _describer = pipeline.NewDescriber(options, _finder.Registrar);
        _pairing = new Pairing(options, _finder.Registrar);
        _keyframes = new KeyframeChain(options, newSession);
        _health = new HealthChecks(options);
        _fixes = new FixPairing(options);
        if (store.ReadPosesInMap() is { } poses) _localizer = new Localizer(options, store, poses, _finder, StartSession);
    }

    internal Calibrator Calibrator => _pairing.Calibrator;

    /// <summary>Takes the next scan, and returns the detections that are now complete.</summary>
    public IReadOnlyList<Detection> Add(PolarScan scan)
    {
        ArgumentNullException.ThrowIfNull(scan);
        ObjectDisposedException.ThrowIf(_disposed, this);
        _pairing.Add(_describer.Reduce(scan, _spareEchoes.TryPop(out List<Echo>? spare) ? spare : []));
        return DetectPaired();
    }

    /// <summary>Takes the next odometry sample, and returns the detections that are now complete.</summary>
    /// <exception cref="ArgumentException">The pose is not finite.</exception>
    public IReadOnlyList<Detection> Add(OdometrySample sample)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (!sample.Pose.IsFinite)
            throw new ArgumentException($"The odometry stamped {sample.StampNs} is not finite.", nameof(sample));
        _pairing.Add(sample);
        return DetectPaired();
    }

    /// <summary>Takes the next reading of a gyro, and returns the detections that are now complete.</summary>
    /// <exception cref="ArgumentException">The rate is not finite.</exception>
    public IReadOnlyList<Detection> Add(GyroSample sample)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (!double.IsFinite(sample.YawRate))
            throw new ArgumentException($"The gyro's rate stamped {sample.StampNs} is not finite.", nameof(sample));
        _pairing.Add(sample);
        return DetectPaired();
    }

    /// <summary>Takes a GNSS fix, at any rate and up to some seconds late. One that holds no position is ignored.</summary>
    public void Add(GnssFix fix) => _fixes.Add(fix);

    /// <summary>
    /// Tells a detector that localises roughly where the vehicle is in the map. It is lost until a scan fits near there.
    /// </summary>
    /// <exception cref="InvalidOperationException">The detector does not localise.</exception>
    /// <exception cref="ArgumentException">The pose is not finite, or the covariance is none. Zero is allowed.</exception>
    public void SetInitialPose(Pose2 pose, Covariance3 covariance = default)
    {
        if (_localizer is null) throw new InvalidOperationException("The detector has no map to localise in.");
        if (!InitialPose.IsValid(pose, covariance)) throw new ArgumentException("The pose or its covariance is out of range.");
        _localizer.SetInitialPose(new UncertainPose(pose, covariance));
    }

    /// <summary>
    /// Stops waiting for odometry, and returns the detections of all remaining scans. Call it after the last scan.
    /// </summary>
    public IReadOnlyList<Detection> Flush()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        _pairing.Flush();
        List<Detection> detections = DetectPaired();
        _finder.Add(_fixes.Flush());
        return detections;
    }

    /// <summary>Frees the native buffers.</summary>
    public void Dispose()
    {
        _disposed = true;
        _finder.Dispose();
        _localizer?.Dispose();
    }

    /// <summary>The next keyframe opens a session.</summary>
    internal void StartSession() => _keyframes.RequestSession();

    /// <summary>Takes new values of the live options, from the next scan on and within the same session.</summary>
    internal void Tune(DetectorOptions options) =>
        (_keyframes.SpacingMetres, _finder.ExclusionMetres) = (options.KeyframeDistance, options.ExclusionDistance);

    private List<Detection> DetectPaired()
    {
        List<Detection> detections = [];
        while (_pairing.Take() is { } moved)
        {
            Detection detection = moved.Motion is { } motion && _keyframes.Advance(motion)
                ? CloseLoops(moved, motion) : Pass(moved);
            detection = TieFixes(detection);
            detection = Localize(detection, moved);
            detections.Add(_health.Check(detection, moved));
            _spareEchoes.Push(moved.Sweep.Echoes);
        }
        return detections;
    }

    private Detection CloseLoops(SweepWithMotion moved, Motion motion)
    {
        long start = Stopwatch.GetTimestamp(), stampNs = moved.Sweep.StampNs;
        SessionCause? newSession = _keyframes.CauseOfSession;
        Keyframe keyframe = _keyframes.Append(stampNs, motion);
        var toKeyframe = new SweepMotion(motion.RadarVelocity, motion.Sample?.SecondsAfter ?? 0);
        Place place = _describer.Describe(moved.Sweep, toKeyframe, keyframe, motion.Calibration);
        TimeSpan describing = moved.Sweep.Describing + Stopwatch.GetElapsedTime(start);

        LoopSearch search = _finder.Add(place);
        return new Detection(stampNs, ScanOutcome.Keyframe)
        {
            Place = place,
            Pose = _keyframes.Locate(stampNs, motion),
            ByRadar = motion.ByRadar,
            NewSession = newSession,
            Changes = search.Changes,
            Verdicts = search.Verdicts,
            Times = new StageTimes(describing, moved.Estimating, search.Searching, search.Registering),
        };
    }

    /// <summary>A scan that is no keyframe.</summary>
    private Detection Pass(SweepWithMotion moved)
    {
        var (sweep, motion, _) = moved;
        ScanOutcome skipped = moved.HasBadStamp ? ScanOutcome.BadStamp : ScanOutcome.NoOdometry;
        return new Detection(sweep.StampNs, motion is null ? skipped : ScanOutcome.NotMoved)
        {
            Pose = motion is null ? null : _keyframes.Locate(sweep.StampNs, motion),
            ByRadar = motion?.ByRadar,
            Times = new StageTimes(sweep.Describing, moved.Estimating, default, default),
        };
    }

    private Detection TieFixes(Detection detection)
    {
        if (detection.Pose is not { } scan) return detection;
        var (fixes, warnings) = _fixes.Add(scan);
        _finder.Add(fixes);
        return detection with { Fixes = fixes, Warnings = warnings };
    }

    private Detection Localize(Detection detection, SweepWithMotion moved)
    {
        var (sweep, motion, _) = moved;
        Place AtMiddle(Keyframe anchor) => _describer.Describe(sweep, new(motion!.RadarVelocity), anchor, motion.Calibration);
        return _localizer?.Add(detection, sweep.IsEmpty ? null : AtMiddle) ?? detection;
    }
}
