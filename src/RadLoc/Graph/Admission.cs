using RadLoc.Hypotheses;

namespace RadLoc.Graph;

/// <summary>
/// Chooses the loops that the optimiser starts from, by the tracker's own hypotheses and its own test. A robust loss is not
/// enough for that, since long odometry bends to a wrong loop and leaves it no misfit.
/// </summary>
internal static class Admission
{
    /// <summary>Returns for each loop whether it is admitted.</summary>
    public static bool[] Of(PoseGraph graph, Edge[] edges, CancellationToken stop)
    {
        Loop[] loops = Gather(graph, edges);
        HashSet<Hypothesis> believed = [.. loops.Where((_, i) => edges[i].IsBelieved).Select(loop => loop.Hypothesis)];

        // Among equals the shortest circuit goes first, as a wrong one is least likely to pass there by luck.
        List<Hypothesis> order = [.. loops.Select(loop => loop.Hypothesis).Distinct()
            .OrderBy(at => (!believed.Contains(at), -at.Support, at.Last.Match.PathTo(at.Last.Query)))];
        var (admitted, suspects) = Admit(order, believed, stop);

        // Nothing can check the first link between two sessions. So one that keeps out more than it brings is tried last.
        foreach (Hypothesis suspect in suspects.Take(HypothesisTracker.MostOverturned))
        {
            foreach (Loop loop in loops) LoopGraph.Unlink(loop);
            List<Hypothesis> otherOrder = [.. order.OrderBy(at => at == suspect)];
            HashSet<Hypothesis> others = Admit(otherOrder, believed, stop).Admitted;
            if (others.Sum(at => at.Support) > admitted.Sum(at => at.Support)) (order, admitted) = (otherOrder, others);
        }
        return Array.ConvertAll(loops, loop => admitted.Contains(loop.Hypothesis));
    }

    private static Loop[] Gather(PoseGraph graph, Edge[] edges)
    {
        var nodes = new LoopGraph(graph.WorstDrift);
        KeyframeId id = default;
        foreach (var (vertex, step) in graph.Steps().Index())
        {
            id = new KeyframeId(step is null ? Guid.NewGuid() : id.Session, (uint)vertex, 0);
            nodes.Add(id, step?.Measured ?? default, height: null, isStored: true);
        }

        var loops = new Loop[edges.Length];
        foreach (var (i, edge) in edges.Select(edge => edge.Forward()).Index().OrderBy(at => (at.Item.To, at.Item.From)))
        {
            var (match, query) = (nodes.Rows[edge.From], nodes.Rows[edge.To]);
            loops[i] = nodes.Gather(match, query, new LoopStatus(
                new() { Match = match.Id, Query = query.Id, Pose = edge.Pose, Covariance = edge.Covariance, Score = 0 },
                LoopState.Accepted));
        }
        return loops;
    }

    /// <summary>
    /// Admits each hypothesis that agrees with the odometry and with those before it. The suspects are those that stood in the
    /// way of more support than they have, the worst first.
    /// </summary>
    private static (HashSet<Hypothesis> Admitted, IEnumerable<Hypothesis> Suspects) Admit(
        List<Hypothesis> order, HashSet<Hypothesis> believed, CancellationToken stop)
    {
        HashSet<Hypothesis> admitted = [];
        Dictionary<Hypothesis, double> blame = [];
        bool Agrees(Loop loop)
        {
            stop.ThrowIfCancellationRequested();
            if (new PathSearch(loop.Query, _ => true).From(loop.Match) is not { } expected) return true;
            bool agrees = Agreement.Holds(expected.Pose, loop.Measured);
            foreach (Hypothesis other in expected.Basis)
                blame[other] = blame.GetValueOrDefault(other, -other.Support) + (agrees ? -1 : 1) * loop.Hypothesis.Support;
            return agrees;
        }

        // One that long odometry refused may agree once others have shortened the way.
        for (int before = -1; before < admitted.Count;)
        {
            before = admitted.Count;
            foreach (Hypothesis at in order.Where(at => !admitted.Contains(at)))
            {
                if (!believed.Contains(at) && !Agrees(at.Loops[0]) && !(at.Loops.Count > 1 && Agrees(at.Last))) continue;
                admitted.Add(at);
                foreach (Loop loop in at.Loops) LoopGraph.Link(loop);
            }
        }
        return (admitted, blame.Where(at => at.Value > 0).OrderByDescending(at => at.Value)
            .Select(at => at.Key).Except(believed));
    }
}
