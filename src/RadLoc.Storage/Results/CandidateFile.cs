using System.Text.Json;
using RadLoc.Loops;
using RadLoc.Odometry;

namespace RadLoc.Storage.Results;

/// <summary>Writes <c>candidates.csv</c>: each registered candidate, its evidence, and what became of it in the end.</summary>
internal static class CandidateFile
{
    public const string Name = "candidates.csv";

    /// <param name="writer">Takes the table.</param>
    /// <param name="verdicts">Of candidates that were registered, as judged at their query.</param>
    /// <param name="changes">All acceptances and withdrawals, which may have come much later.</param>
    /// <param name="frames">Of the odometry.</param>
    public static void Write(
        TextWriter writer, IEnumerable<Verdict> verdicts, IEnumerable<LoopStatus> changes, OdometryFrames frames)
    {
        Dictionary<(KeyframeId, KeyframeId), LoopStatus> final = LoopStatus.Latest(changes).ToDictionary(status => status.Ends);
        Csv.Write(
            writer,
            "match_stamp_ns,query_stamp_ns,x,y,yaw,score,match_session,match_index,query_session,query_index,distance,"
            + "submap_score,runner_up,repetition,near,far,far_returns,views,log_odds,hypothesis_log_odds,fate",
            verdicts.Select(Cells));

        object?[] Cells(Verdict verdict)
        {
            LoopConstraint loop = verdict.Loop!;
            (KeyframeId match, KeyframeId query, Pose2 pose) = (loop.Match, loop.Query, frames.Relative(loop.Pose));
            string fate = final.TryGetValue((match, query), out LoopStatus? status) ? $"{status.State}" : $"{verdict.Rejection}";
            var seen = verdict.Evidence;
            return
            [
                match.StampNs, query.StampNs, (pose.X, "F3"), (pose.Y, "F3"), (pose.Yaw, "F5"), (loop.Score, "F2"),
                match.Session, match.Index, query.Session, query.Index, (verdict.Distance, "F4"),
                (seen?.Score, "F2"), (seen?.RunnerUp, "F3"), (seen?.Repetition, "F3"), (seen?.Near, "F3"), (seen?.Far, "F3"),
                seen?.FarReturns, seen?.Views, (verdict.ScanLogOdds, "F2"), (verdict.HypothesisLogOdds, "F2"),
                JsonNamingPolicy.SnakeCaseLower.ConvertName(fate),
            ];
        }
    }
}
