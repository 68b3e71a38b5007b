using System.Diagnostics;
using RadLoc.Evaluation.Metrics;
using RadLoc.Loops;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;

namespace RadLoc.Cli.Running;

/// <summary>What is kept of a run's detections until its end. The places themselves are in the map.</summary>
/// <param name="middleOf">Takes a scan's stamp to the middle of its sweep.</param>
internal sealed class RunLog(Func<long, long> middleOf)
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();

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

    /// <summary>A row for every scan. Null unless the run localises.</summary>
    public List<LocalizedScan>? Localization { get; init; }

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
        if (detection.Keyframe is { } keyframe) Keyframes.Add(keyframe);
        Localization?.Add(RowOf(detection));
        if (detection.Pose is { } pose) Scans.Add(pose);
        Changes.AddRange(detection.Changes);
        Candidates?.AddRange(detection.Verdicts.Where(verdict => verdict.Loop is not null));
        Tally.Add(detection);
        Elapsed = _clock.Elapsed;
    }

    private LocalizedScan RowOf(Detection detection)
    {
        Guid? session = detection.Pose?.Anchor.Id.Session;
        Pose2? step = Scans is [.., var last] && last.Anchor.Id.Session == session
            ? last.Reckoned.To(detection.Pose!.Value.Reckoned)
            : null;
        double metres = (Localization is [.., var before] ? before.Metres : 0) + (step?.Length ?? 0);
        long stampNs = detection.Pose?.StampNs ?? middleOf(detection.ScanStampNs);
        return new(stampNs, detection.Localization, detection.PoseInMap, metres) { Step = step, Session = session ?? default };
    }
}
