using RadLoc.Loops;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Outputs;

namespace RadLoc.Ros.Nodes.Health;

/// <summary>Counts what the worker makes of the scans, for another thread to report.</summary>
internal sealed class Tally : IOutput
{
    private readonly Lock _lock = new();
    private readonly long[] _outcomes = new long[Enum.GetValues<ScanOutcome>().Length];
    private readonly long[] _rejections = new long[Enum.GetValues<Rejection>().Length];
    private long _loops, _sessions, _missing;
    private StageTimes _times;

    public void Add(Detection detection, RosFrames frames)
    {
        lock (_lock)
        {
            _outcomes[(int)detection.Outcome]++;
            foreach (Verdict verdict in detection.Verdicts) _rejections[(int)verdict.Rejection]++;
            _loops += detection.Loops.Count;
            _missing += detection.MissingBefore;
            _sessions += detection.NewSession is null ? 0 : 1;
            StageTimes add = detection.Times;
            _times = new(
                _times.Describe + add.Describe, _times.Odometry + add.Odometry, _times.Search + add.Search,
                _times.Register + add.Register);
        }
    }

    public Totals Read()
    {
        lock (_lock) return new Totals([.. _outcomes], [.. _rejections], _loops, _sessions, _missing, _times);
    }

    /// <summary>Since the node started.</summary>
    internal sealed record Totals(long[] Outcomes, long[] Rejections, long Loops, long Sessions, long Missing, StageTimes Times)
    {
        public long Scans => Outcomes.Sum();

        public long this[ScanOutcome outcome] => Outcomes[(int)outcome];
    }
}
