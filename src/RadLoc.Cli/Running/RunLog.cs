using System.Diagnostics;
using RadLoc.Evaluation.Metrics;
using RadLoc.Graph;
using RadLoc.Loops;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Running;

/// <summary>What is kept of a run's detections until its end. The places themselves are in the map.</summary>
internal sealed class RunLog
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    /// <summary>Each keyframe by the steps since its session began.</summary>
    private readonly Dictionary<KeyframeId, Pose2> _reckoned = [];

    /// <summary>For each keyframe that was pruned, the one that took its place, and its pose in that one's frame.</summary>
    private readonly Dictionary<KeyframeId, (KeyframeId Id, Pose2 Pose)> _hosts = [];

    public List<Keyframe> Keyframes { get; } = [];

    /// <summary>Those that left the map during the run, of any session.</summary>
    public List<Keyframe> Pruned { get; } = [];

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

    /// <summary>The same scans, posed by the estimated motion alone. Each session starts where its odometry does.</summary>
    public IEnumerable<ScanPose> Motion => Scans.Select(scan => scan with { Pose = _reckoned[scan.Anchor.Id] * scan.FromAnchor });

    /// <summary>The scans that were localised in a map, with the session that each belongs to.</summary>
    public List<(Guid Session, PoseEstimate Estimate)> Localized { get; } = [];

    public DetectionTally Tally { get; } = new();

    /// <summary>Up to the last detection.</summary>
    public TimeSpan Elapsed { get; private set; }

    public int Fixes { get; private set; }

    /// <summary>Takes note of what the map does by itself.</summary>
    public void Follow(MapFile map)
    {
        map.Revised += Changes.AddRange;
        map.Pruned += change =>
        {
            foreach (var (keyframe, host) in change.Removed)
            {
                _hosts[keyframe.Id] = host!.Value;
                Pruned.Add(keyframe);
            }
        };
    }

    /// <summary>A keyframe that is still in the map, and the scan's pose in its frame.</summary>
    public (KeyframeId Id, Pose2 Pose) Carrier(ScanPose scan)
    {
        var (id, pose) = (scan.Anchor.Id, scan.FromAnchor);
        while (_hosts.TryGetValue(id, out var host)) (id, pose) = (host.Id, host.Pose * pose);
        return (id, pose);
    }

    public void Add(Detection detection)
    {
        Fixes += detection.Fixes.Count;
        if (detection.Keyframe is { } keyframe)
        {
            _reckoned[keyframe.Id] = keyframe.Id.Index == 0 ? keyframe.Pose : _reckoned[Keyframes[^1].Id] * keyframe.FromPrevious;
            Keyframes.Add(keyframe);
        }
        if (detection.Pose is { } pose) Scans.Add(pose);
        if (detection.PoseInMap is { } estimate) Localized.Add((detection.Pose!.Value.Anchor.Id.Session, estimate));
        Changes.AddRange(detection.Changes);
        Candidates?.AddRange(detection.Verdicts.Where(verdict => verdict.Loop is not null));
        Tally.Add(detection);
        Elapsed = _clock.Elapsed;
    }
}
