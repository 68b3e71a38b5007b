using RadLoc.Calibration;
using RadLoc.Evaluation.Metrics;
using RadLoc.Graph;
using RadLoc.Places;
using RadLoc.Storage.Recordings;

namespace RadLoc.Evaluation.Tests.Simulation;

/// <summary>What the detector made of some readings.</summary>
internal sealed class DetectorRun
{
    private readonly List<Detection> _detections = [];

    public DetectorRun(IEnumerable<Reading> readings, DetectorOptions options, IKeyframeStore? store = null)
    {
        using var detector = new LoopDetector(options, store ?? new MemoryKeyframeStore(), Guid.NewGuid);
        foreach (Reading reading in readings)
        {
            if (reading is ScanReading scan) _detections.AddRange(detector.Add(scan.Scan));
            if (reading is GyroReading gyro) _detections.AddRange(detector.Add(gyro.Sample));
            if (reading is OdometryReading odometry)
                _detections.AddRange(detector.Add(new OdometrySample(odometry.StampNs, odometry.Pose.Planar)));
        }
        _detections.AddRange(detector.Flush());
        Calibrator = detector.Calibrator;
    }

    public Calibrator Calibrator { get; }

    public IReadOnlyList<Detection> Detections => _detections;

    public IEnumerable<Warning> Warnings =>
        _detections.SelectMany(detection => detection.Warnings).Where(warning => !warning.IsOver);

    public IEnumerable<Place> Places => _detections.Select(detection => detection.Place).OfType<Place>();

    public IEnumerable<LoopConstraint> Loops => _detections.SelectMany(detection => detection.Loops);

    public IEnumerable<LoopStatus> Changes => _detections.SelectMany(detection => detection.Changes);

    public Keyframe? FirstToPublish => _detections.Find(detection => detection.Loops.Count > 0)?.Keyframe;

    public GroundTruth Truth(Func<long, Pose2?> poseAt) => new GroundTruth().Add(
        poseAt,
        Places.Select(place => place.Keyframe),
        _detections.Select(detection => detection.Pose)
            .OfType<ScanPose>()
            .Select(pose => new ScanInstant(pose.Anchor.Id.Session, pose.StampNs)));

    public RunGraph Solve()
    {
        SolvedGraph solved = new KeyframeGraph(Places.Select(place => place.Keyframe), Loops).Solve();
        return new RunGraph(solved.Keyframes, solved.Loops, solved.Poses);
    }
}
