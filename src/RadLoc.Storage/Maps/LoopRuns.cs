namespace RadLoc.Storage.Maps;

/// <summary>The loops of one pass along one earlier stretch are true or false together.</summary>
internal static class LoopRuns
{
    private const int GapKeyframes = 15;

    /// <summary>Each run is in the order driven.</summary>
    public static IEnumerable<List<LoopConstraint>> Of(IEnumerable<LoopConstraint> loops)
    {
        static bool AreNear(KeyframeId a, KeyframeId b) => Math.Abs((long)a.Index - b.Index) <= GapKeyframes;
        foreach (var pair in loops.GroupBy(loop => (loop.Match.Session, loop.Query.Session)))
        {
            List<List<LoopConstraint>> runs = [];
            foreach (LoopConstraint loop in pair.OrderBy(loop => loop.Query.Index))
            {
                if (runs.FindLast(run => AreNear(run[^1].Query, loop.Query) && AreNear(run[^1].Match, loop.Match)) is { } same)
                    same.Add(loop);
                else
                    runs.Add([loop]);
            }
            foreach (List<LoopConstraint> run in runs) yield return run;
        }
    }
}
