namespace RadLoc.Graph;

/// <summary>
/// The loops of one revisit: neighbours at both ends that agree with each other through the little odometry between
/// them. Drift plays no part in that, so they are right or wrong together, and the longer a run the likelier it is right.
/// </summary>
/// <param name="Members">Positions in the list of loops, in the order driven.</param>
/// <param name="Middle">The loop that speaks for the run.</param>
internal sealed record LoopRun(int[] Members, Edge Middle)
{
    private const int MaxVerticesApart = 12;
    private const int MaxCompared = 200;

    public int Size => Members.Length;

    /// <summary>Groups loops that all lead forward. Longer runs come first.</summary>
    public static List<LoopRun> Find(Edge[] loops, Chains chains)
    {
        int[] driven = [.. Enumerable.Range(0, loops.Length).OrderBy(loop => (loops[loop].To, loops[loop].From))];
        var runs = new DisjointSets(driven.Length);
        for (int later = 0; later < driven.Length; later++)
        {
            Edge b = loops[driven[later]];
            for (int earlier = later - 1; earlier >= Math.Max(0, later - MaxCompared); earlier--)
            {
                Edge a = loops[driven[earlier]];
                if (!AreNear(a.To, b.To, chains)) break;
                if (AreNear(a.From, b.From, chains) && runs.FirstOf(earlier) != runs.FirstOf(later) && chains.Agree(a, b))
                    runs.Join(earlier, later);
            }
        }
        return [.. Enumerable.Range(0, driven.Length)
            .GroupBy(runs.FirstOf, position => driven[position], (_, members) => members.ToArray())
            .Select(members => new LoopRun(members, loops[members[members.Length / 2]]))
            .OrderByDescending(run => run.Size)];
    }

    private static bool AreNear(int a, int b, Chains chains) =>
        Math.Abs(a - b) <= MaxVerticesApart && chains.StartOf(a) == chains.StartOf(b);
}
