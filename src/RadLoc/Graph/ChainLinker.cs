namespace RadLoc.Graph;

/// <summary>
/// Brings chains into one frame. No odometry can check the first loop between two chains, so the one that most
/// other loops agree with is taken.
/// </summary>
internal static class ChainLinker
{
    private const int MaxCompared = 100;

    /// <summary>
    /// Moves whole chains in <paramref name="poses"/>. Returns the runs that now join them, and each vertex's origin.
    /// </summary>
    public static (List<LoopRun> Links, int[] Origins) Link(List<LoopRun> runs, Chains chains, Pose2[] poses)
    {
        var groups = new DisjointSets(poses.Length);
        List<LoopRun> links = [.. runs
            .GroupBy(run => (From: chains.StartOf(run.Middle.From), To: chains.StartOf(run.Middle.To)))
            .Where(pair => pair.Key.From != pair.Key.To)
            .Select(pair => BestSupported([.. pair.Take(MaxCompared)], chains))
            .OrderByDescending(best => best.Support)
            .Select(best => best.Run)
            .Where(run => groups.Join(chains.StartOf(run.Middle.From), chains.StartOf(run.Middle.To)))];

        int[] origins = [.. Enumerable.Range(0, poses.Length).Select(vertex => groups.FirstOf(chains.StartOf(vertex)))];
        Dictionary<int, Pose2> moves = Moves(links, origins, chains, poses);
        for (int vertex = 0; vertex < poses.Length; vertex++) poses[vertex] = moves[chains.StartOf(vertex)] * poses[vertex];
        return (links, origins);
    }

    private static (LoopRun Run, int Support) BestSupported(LoopRun[] runs, Chains chains) => runs
        .Select(run => (Run: run, Support: runs.Where(other => chains.Agree(run.Middle, other.Middle)).Sum(other => other.Size)))
        .MaxBy(candidate => candidate.Support);

    /// <summary>For each chain, its own frame in the frame of its origin, found by walking the links outwards.</summary>
    private static Dictionary<int, Pose2> Moves(List<LoopRun> links, int[] origins, Chains chains, Pose2[] poses)
    {
        ILookup<int, (int From, int To, Pose2 Pose)> leaving = links
            .Select(run => run.Middle)
            .SelectMany(loop => new[] { (loop.From, loop.To, loop.Pose), (From: loop.To, To: loop.From, loop.Pose.Inverse()) })
            .ToLookup(link => chains.StartOf(link.From));
        var moves = origins.Distinct().ToDictionary(origin => origin, _ => default(Pose2));
        var placed = new Queue<int>(moves.Keys);
        while (placed.TryDequeue(out int chain))
        {
            foreach (var (from, to, pose) in leaving[chain])
                if (moves.TryAdd(chains.StartOf(to), moves[chain] * poses[from] * pose * poses[to].Inverse()))
                    placed.Enqueue(chains.StartOf(to));
        }
        return moves;
    }
}
