using RadLoc.Loops;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Inputs;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Storage;
using Serilog.Events;

namespace RadLoc.Ros.Nodes.Health;

/// <summary>Logs sessions and revisits, and warns once of each kind of scan that the detector cannot use.</summary>
internal sealed class DetectionLog(RosNode node, LiveDetector detector) : IOutput
{
    // A sweep or two without odometry is usual when nodes start in any order.
    private const int MostMissedUnnoticed = 3;
    private const int KeyframesBetweenRevisits = 25;

    private readonly HashSet<string> _warned = [];
    private int _missed;
    private KeyframeId? _lastQuery;

    /// <summary>Why the latest scans came to nothing, if they did. For any thread.</summary>
    public string? Problem { get; private set; }

    public void Add(Detection detection, RosFrames frames)
    {
        if (detection.NewSession is { } cause && detection.Keyframe is { } first) LogSession(cause, first, detection, frames);
        if (node.Log.IsEnabled(LogEventLevel.Debug)) LogCandidates(detection);
        foreach (LoopConstraint loop in detection.Loops) LogLoop(loop);
        foreach (Warning warning in detection.Warnings) node.Report(warning);
        foreach (var alike in detection.Changes.Where(change => !change.IsAccepted).GroupBy(change => change.Reason))
            node.Log.Information("Withdrew {Count} loops: {Reason}.", alike.Count(), alike.Key);

        _missed = detection.Outcome == ScanOutcome.NoOdometry ? _missed + 1 : 0;
        (string Kind, string Text)? problem =
            detection.Outcome == ScanOutcome.BadStamp ? ("stamp", BadStamp(detection.ScanStampNs))
            : _missed > MostMissedUnnoticed ? NoOdometry(detection.ScanStampNs)
            : null;
        Problem = problem?.Text;
        if (problem is var (kind, text) && _warned.Add(kind))
            node.Log.Warning("{Problem} From now on, /diagnostics counts such scans.", text);
    }

    private static string BadStamp(long stampNs) =>
        $"Skipped a scan whose stamp, {Stamps.Format(stampNs)}, is zero or not after the last. "
            + "Check that one publisher stamps each sweep.";

    private (string, string) NoOdometry(long scanStampNs)
    {
        DetectorOptions options = node.Settings.Detector;
        string topic = node.Resolve(OdometryInput.Topic);
        if (detector.OdometryStampNs is not { } odometryNs)
        {
            return options.Odometry == OdometrySource.External
                ? ("none", $"Scans are skipped because no odometry has come on {topic}. Publish it, or set odometry:=auto.")
                : ("bare", "Scans are skipped because they show too little to find the motion from. Check their resolution.");
        }

        double ahead = (odometryNs - scanStampNs) * 1e-9 - options.TimeOffset;
        return (
            "overlap",
            $"Scans are skipped because no odometry is stamped near them: the last on {topic} is {Math.Abs(ahead):0.0} s "
            + $"{(ahead > 0 ? "after" : "before")} this scan. If it has not stopped, it is on another clock. "
            + "Give both the same use_sim_time, or set time_offset, or set odometry:=internal.");
    }

    private void LogSession(SessionCause cause, Keyframe first, Detection detection, RosFrames frames)
    {
        string why = cause switch
        {
            SessionCause.Requested => ", as asked",
            SessionCause.TimeJumpedBack => " because time jumped back",
            SessionCause.OdometryReset => " because the odometry jumped",
            SessionCause.OdometryAppeared => " because odometry began to arrive",
            _ => "",
        };
        string source = detection.Pose is { FromBuiltInOdometry: true } ? "the scans" : node.Resolve(OdometryInput.Topic);
        node.Log.Information(
            "Session {Session} starts{Why}. Motion of '{Child}' in '{Frame}' comes from {Source}.",
            first.Id.Session, why, frames.ChildFrameId, frames.FrameId, source);
    }

    private void LogCandidates(Detection detection)
    {
        foreach (Verdict verdict in detection.Verdicts)
        {
            if (verdict.Loop is not { } loop) continue;
            node.Log.Debug(
                "Keyframe {Query} against {Match}: {Fate}. Score {Score:0}{Evidence}{Belief}.",
                loop.Query.Index, loop.Match.Index, verdict.Rejection is Rejection.None ? "Accepted" : $"{verdict.Rejection}",
                loop.Score, verdict.Evidence is { } evidence ? $"; {evidence}" : "",
                verdict.ScanLogOdds is { } logOdds ? $"; log-odds {logOdds:0.0}" : "");
        }
    }

    // A revisit closes a loop at every keyframe, so only its first is news.
    private void LogLoop(LoopConstraint loop)
    {
        bool isFirst = _lastQuery is not { } last || last.Session != loop.Query.Session
            || loop.Query.Index > last.Index + KeyframesBetweenRevisits;
        _lastQuery = loop.Query;
        node.Log.Write(
            isFirst ? LogEventLevel.Information : LogEventLevel.Debug,
            "Closed a loop from keyframe {Query} back to {Match}{Other}: {Metres:0.0} m and {Degrees:0} degrees apart, "
                + "score {Score:0}.",
            loop.Query.Index, loop.Match.Index, loop.Match.Session == loop.Query.Session ? "" : " of an earlier session",
            loop.Pose.Length, Math.Abs(double.RadiansToDegrees(loop.Pose.Yaw)), loop.Score);
    }
}
