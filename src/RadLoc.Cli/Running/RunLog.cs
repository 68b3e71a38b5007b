using System.Diagnostics;
using RadLoc.Evaluation.Metrics;
using RadLoc.Graph;
using RadLoc.Loops;

namespace RadLoc.Cli.Running;

/// <summary>What is kept of a run's detections until its end. The places themselves are in the map.</summary>
internal sealed class RunLog
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    public List<Keyframe> Keyframes { get; } = [];

    /// <summary>Every acceptance and withdrawal, in order.</summary>
    public List<LoopStatus> Changes { get; } = [];

    /// <summary>Those that were ever accepted in this run, with the status that holds now.</summary>
    public IEnumerable<LoopStatus> Published =>
        Changes.GroupBy(change => change.Ends).Where(loop => loop.First().Revision == 0).SelectMany(LoopStatus.Latest);

    /// <summary>Those of this run that stand.</summary>
    public List<LoopConstraint> Loops => [.. LoopStatus.Standing(Published)];

    /// <summary>Those that were registered. Null unless they are asked for.</summary>
    public List<Verdict>? Candidates { get; init; }

    public List<ScanPose> Scans { get; } = [];

    public DetectionTally Tally { get; } = new();

    public OdometryCheck OdometryCheck { get; } = new();

    /// <summary>Up to the last detection.</summary>
    public TimeSpan Elapsed { get; private set; }

    public void Add(Detection detection)
    {
        if (detection.Keyframe is { } keyframe) Keyframes.Add(keyframe);
        if (detection.Pose is { } pose) Scans.Add(pose);
        Changes.AddRange(detection.Changes);
        Candidates?.AddRange(detection.Verdicts.Where(verdict => verdict.Loop is not null));
        Tally.Add(detection);
        OdometryCheck.Add(detection);
        Elapsed = _clock.Elapsed;
    }
}
