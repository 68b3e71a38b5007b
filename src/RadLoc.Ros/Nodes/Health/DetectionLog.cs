using RadLoc.Loops;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Outputs;
using Serilog.Events;

namespace RadLoc.Ros.Nodes.Health;

/// <summary>Logs sessions, revisits and the detector's warnings.</summary>
internal sealed class DetectionLog(RosNode node, LiveDetector detector) : IOutput
{
    private const int KeyframesBetweenRevisits = 25;

    private KeyframeId? _lastQuery;

    public void Add(Detection detection, RosFrames frames)
    {
        if (detection.NewSession is { } cause && detection.Keyframe is { } first) LogSession(cause, first, detection, frames);
        if (node.Log.IsEnabled(LogEventLevel.Debug)) LogCandidates(detection);
        foreach (LoopConstraint loop in detection.Loops) LogLoop(loop);
        foreach (Warning warning in detection.Warnings) node.Report(warning);
        foreach (var alike in detection.Changes.Where(change => !change.IsAccepted).GroupBy(change => change.Reason))
            node.Log.Information("Withdrew {Count} loops: {Reason}.", alike.Count(), alike.Key);
    }

    private void LogSession(SessionCause cause, Keyframe first, Detection detection, RosFrames frames)
    {
        string why = cause switch
        {
            SessionCause.Requested => ", as asked",
            SessionCause.TimeJumpedBack => " because time jumped back",
            SessionCause.OdometryReset => " after a break in the motion",
            SessionCause.OdometryAppeared => " because odometry began to arrive",
            _ => "",
        };
        string source = detection.Pose is { FromBuiltInOdometry: true } ? "the scans" : detector.OdometryTopic ?? "the scans";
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
