using RadLoc.Storage.Maps;

namespace RadLoc.Evaluation.Reports;

/// <summary>What speaks against a loop of a map.</summary>
/// <param name="Number">As <c>radloc map remove</c> takes it.</param>
/// <param name="Status">The latest.</param>
/// <param name="Residual">Null if its ends are in different frames.</param>
/// <param name="Run">Names the loops of the same pass. -1 for one that is withdrawn.</param>
/// <param name="Suspicion">Only for ranking. From 1 on, the loop is worth a look.</param>
/// <param name="Why">The largest part of the suspicion in words, or why it was withdrawn.</param>
internal sealed record RankedLoop(int Number, LoopStatus Status, Pose2? Residual, int Run, double Suspicion, string Why);

/// <summary>Ranks a map's loops without a truth. A graph bends to a run of false loops, so residuals are not enough.</summary>
internal static class LoopRanking
{
    /// <summary>So many keyframes beyond each end of a run are looked at.</summary>
    private const int BeyondKeyframes = 30;

    private const double BesideMetres = 5;

    /// <summary>The least trustworthy come first, and the withdrawn ones last.</summary>
    public static List<RankedLoop> Of(MapFile map, MapPose[] poses)
    {
        List<LoopStatus> all = [.. map.ReadLoops()];
        HashSet<int> matched = [.. LoopStatus.Standing(all).Select(loop => map.RowOf(loop.Query))];
        var cells = Enumerable.Range(0, poses.Length).ToLookup(row => CellOf(poses[row], 0));
        KeyframeId[] ids = [.. map.ReadKeyframes().Select(keyframe => keyframe.Id)];

        // Look-alike places end somewhere. The map then has the two paths side by side, and no loops between them.
        int Unmatched(LoopConstraint end, int direction)
        {
            // The query's own path is not the other one, though both may be in one session.
            bool IsOnOtherPath(int other, int row) => ids[other].Session == end.Match.Session
                && Math.Abs((long)ids[other].Index - end.Match.Index) < Math.Min(2 * BeyondKeyframes, Math.Abs(other - row));
            bool IsBesideIt(int row) => Enumerable.Range(-4, 9).SelectMany(beside => cells[CellOf(poses[row], beside)])
                .Any(other => IsOnOtherPath(other, row) && poses[row].Pose.To(poses[other].Pose).Length <= BesideMetres);
            return Enumerable.Range(1, BeyondKeyframes)
                .Select(step => end.Query with { Index = (uint)(end.Query.Index + direction * step) })
                .Where(map.Has).Select(map.RowOf).Count(row => !matched.Contains(row) && IsBesideIt(row));
        }

        Dictionary<LoopConstraint, (int Number, int Size, int Unmatched)> runs = [];
        foreach (var (number, run) in LoopRuns.Of(LoopStatus.Standing(all)).Index())
        {
            int unmatched = Unmatched(run[0], -1) + Unmatched(run[^1], 1);
            foreach (LoopConstraint loop in run) runs[loop] = (number, run.Count, unmatched);
        }

        return [.. all.Select((status, number) =>
        {
            LoopConstraint loop = status.Loop;
            MapPose match = poses[map.RowOf(loop.Match)], query = poses[map.RowOf(loop.Query)];
            Pose2? residual = match.Frame == query.Frame ? (match.Pose * loop.Pose).To(query.Pose) : null;
            if (!status.IsAccepted) return new RankedLoop(number, status, residual, -1, -1, $"withdrawn: {status.Reason}");
            var (run, size, unmatched) = runs[loop];
            (double Suspicion, string Why)[] parts =
            [
                (residual?.Length / LoopReview.FitMetres ?? 0, "the map misses its position"),
                (Math.Abs(double.RadiansToDegrees(residual?.Yaw ?? 0)) / LoopReview.FitDegrees, "the map misses its heading"),
                (10 * (1 - loop.Probability), "its probability is low"),
                (3.0 / size, "few loops bear it out"),
                (5.0 * unmatched / BeyondKeyframes, "the two paths go on together, and the loops stop"),
            ];
            double suspicion = parts.Sum(part => part.Suspicion);
            return new RankedLoop(
                number, status, residual, run, suspicion, loop.IsByHand ? status.Reason : suspicion < 1 ? "" : parts.Max().Why);
        }).OrderByDescending(loop => loop.Suspicion)];
    }

    /// <summary>Its own cell for 0, and those around it for -4 to 4.</summary>
    private static (int Frame, long X, long Y) CellOf(MapPose at, int beside) => (
        at.Frame, (long)Math.Floor(at.Pose.X / BesideMetres) + (beside + 4) / 3 - 1,
        (long)Math.Floor(at.Pose.Y / BesideMetres) + (beside + 4) % 3 - 1);
}
