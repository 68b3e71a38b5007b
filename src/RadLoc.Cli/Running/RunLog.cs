using System.Diagnostics;
using RadLoc.Evaluation.Metrics;

namespace RadLoc.Cli.Running;

/// <summary>What is kept of a run's detections until its end. The places themselves are in the map.</summary>
internal sealed class RunLog
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    public List<Keyframe> Keyframes { get; } = [];

    public List<LoopConstraint> Loops { get; } = [];

    public List<ScanPose> Scans { get; } = [];

    public DetectionTally Tally { get; } = new();

    public OdometryCheck OdometryCheck { get; } = new();

    /// <summary>Up to the last detection.</summary>
    public TimeSpan Elapsed { get; private set; }

    public void Add(Detection detection)
    {
        if (detection.Keyframe is { } keyframe) Keyframes.Add(keyframe);
        if (detection.Pose is { } pose) Scans.Add(pose);
        Loops.AddRange(detection.Loops);
        Tally.Add(detection);
        OdometryCheck.Add(detection);
        Elapsed = _clock.Elapsed;
    }
}
