using RadLoc.Loops;

namespace RadLoc.Evaluation.Metrics;

/// <summary>What became of a run's candidates, and how long its stages took.</summary>
internal sealed class DetectionTally
{
    private readonly long[] _verdicts = new long[Enum.GetValues<Rejection>().Length];

    // How each loop that may still be accepted is counted until then.
    private readonly Dictionary<(KeyframeId Match, KeyframeId Query), Rejection> _pending = [];

    public DurationHistogram Describe { get; } = new();

    public DurationHistogram Odometry { get; } = new();

    public DurationHistogram Search { get; } = new();

    public DurationHistogram Register { get; } = new();

    /// <summary>How many candidates ended this way. <see cref="Rejection.None"/> counts the accepted ones.</summary>
    public long this[Rejection rejection] => _verdicts[(int)rejection];

    /// <summary>How many loops the detections accepted, less those that they withdrew.</summary>
    public long Standing { get; private set; }

    public void Add(Detection detection)
    {
        Standing += detection.Loops.Count - detection.Withdrawn.Count;
        Add(detection.Verdicts, [.. LoopStatus.Standing(detection.Changes.Where(change => change.Revision == 0))]);
        Describe.Add(detection.Times.Describe);
        Odometry.Add(detection.Times.Odometry);
        if (detection.Verdicts.Count > 0) Search.Add(detection.Times.Search);
        if (detection.Verdicts.Any(verdict => verdict.Loop is not null)) Register.Add(detection.Times.Register);
    }

    /// <summary>Counts one keyframe's verdicts, and the loops that it closed or confirmed.</summary>
    public void Add(IReadOnlyList<Verdict> verdicts, IReadOnlyList<LoopConstraint> loops)
    {
        foreach (Verdict verdict in verdicts)
        {
            _verdicts[(int)verdict.Rejection]++;
            if (verdict is { HypothesisLogOdds: not null, Rejection: not Rejection.None, Loop: { } loop })
                _pending[(loop.Match, loop.Query)] = verdict.Rejection;
        }
        foreach (LoopConstraint loop in loops)
        {
            if (!_pending.Remove((loop.Match, loop.Query), out Rejection counted)) continue;
            _verdicts[(int)counted]--;
            _verdicts[(int)Rejection.None]++;
        }
    }
}
