namespace RadLoc.Graph;

/// <summary>
/// Optimises a pose graph in which some loops are wrong. A robust kernel is not enough for that, since long odometry
/// bends to a wrong loop and leaves it no misfit. So loops are admitted in rounds, the best supported first, and only
/// where the graph so far is uncertain enough to explain them.
/// </summary>
internal sealed class GraphOptimizer
{
    private const int MaxRounds = 20;

    /// <summary>To each side of a loop: the 100 m that a scan reaches.</summary>
    public const int SharingKeyframes = 50;

    /// <summary>
    /// Real odometry has biases that its covariance leaves out. Once nothing better is left, this much surprise is allowed.
    /// </summary>
    private const double MostSurprise = 150;

    private readonly PoseGraph _graph;
    private readonly Edge[] _believed;

    /// <summary>The graph's loops, and then its constraints. Those link chains and vouch for loops as loops do.</summary>
    private readonly Edge[] _loops;

    private readonly Chains _chains;
    private readonly Pose2[] _poses;
    private readonly bool[] _trusted;

    private GraphOptimizer(PoseGraph graph)
    {
        _graph = graph;
        _loops = [.. graph.Loops.Concat(graph.Constraints).Select(loop => loop.Forward())];
        _believed = [.. graph.Odometry, .. _loops.Skip(graph.Loops.Count)];
        _chains = new Chains(graph);
        _poses = _chains.DeadReckon();
        _trusted = [.. _loops.Select((_, loop) => loop >= graph.Loops.Count)];
    }

    private IEnumerable<int> TrustedLoops => Enumerable.Range(0, _graph.Loops.Count).Where(loop => _trusted[loop]);

    /// <param name="graph">The odometry and the loops.</param>
    /// <param name="neighboursShareErrors">Whether the loops are a detector's, one for every keyframe of a revisit.</param>
    public static GraphSolution Solve(PoseGraph graph, bool neighboursShareErrors = false) =>
        new GraphOptimizer(graph).Run(neighboursShareErrors);

    private GraphSolution Run(bool neighboursShareErrors)
    {
        List<LoopRun> waiting = LoopRun.Find(_loops, _chains);
        var (admitted, origins) = ChainLinker.Link(waiting, _chains, _poses);
        for (int round = 0; _loops.Length > 0; round++)
        {
            waiting = [.. waiting.Except(admitted)];
            foreach (int loop in admitted.SelectMany(run => run.Members)) _trusted[loop] = true;
            if (admitted.Count > 0) TurnToFitLoops();

            var fit = new RobustFit(_poses, origins, _believed, TrustedLoops.Select(loop => _loops[loop]));
            bool dropped = DropMisfits();
            admitted = round < MaxRounds ? NextToAdmit(waiting, fit) : [];
            if (admitted.Count == 0 && !dropped) break;
        }

        GraphSolution solution = FitFinally(origins, neighboursShareErrors);
        solution.Move(origins.Distinct().ToDictionary(origin => origin, at => _graph.Vertices[at] * _poses[at].Inverse()));
        foreach (int origin in origins.Distinct()) _poses[origin] = _graph.Vertices[origin];
        return solution;
    }

    /// <summary>With the fixes, which say nothing of which loops are right, and each loop at the weight that it has.</summary>
    private GraphSolution FitFinally(int[] origins, bool neighboursShareErrors)
    {
        int[] used = [.. TrustedLoops.OrderBy(loop => _loops[loop].To)];
        double[] loopWeights = new double[_graph.Loops.Count], fixWeights = new double[_graph.Fixes.Count];
        foreach (var (loop, sharing) in used.Zip(Sharing(used))) loopWeights[loop] = neighboursShareErrors ? 1.0 / sharing : 1;

        var (priors, planes) = Georeferencing.Place(_graph.Fixes, _poses, origins);
        if (priors.Count > 0 || (neighboursShareErrors && used.Length > 0))
        {
            var fit = new RobustFit(
                _poses, origins, _believed,
                used.Select(loop => _loops[loop] with { Covariance = _loops[loop].Covariance.Times(1 / loopWeights[loop]) }),
                [.. priors.Select(fix => fix.Factor)]);
            for (int i = 0; i < used.Length; i++) loopWeights[used[i]] *= fit.Weights[i];
            for (int i = 0; i < priors.Count; i++) fixWeights[priors[i].Fix] = fit.Weights[used.Length + i];
        }
        return new GraphSolution(_poses, origins, _trusted[.._graph.Loops.Count])
        {
            LoopWeights = loopWeights,
            FixWeights = fixWeights,
            Datums = planes.ToDictionary(plane => plane.Key, plane => new Gnss.Datum(plane.Value, default)),
        };
    }

    /// <summary>
    /// Headings wrap, so a loop across more than half a turn of drift would pull the wrong way round. Correcting the
    /// headings in the order driven leaves each loop only the drift since the one before.
    /// </summary>
    private void TurnToFitLoops()
    {
        var closing = new Edge?[_poses.Length];
        for (int loop = 0; loop < _loops.Length; loop++)
            if (_trusted[loop]) closing[_loops[loop].To] = _loops[loop];

        Pose2 correction = default;
        for (int vertex = 0; vertex < _poses.Length; vertex++)
        {
            if (_chains.StartOf(vertex) == vertex) correction = default;
            if (closing[vertex] is { } loop)
            {
                Pose2 expected = _poses[loop.From] * loop.Pose;
                if (Math.Abs(Pose2.Wrap(correction.Yaw + _poses[vertex].Yaw - expected.Yaw)) > 0.5)
                    correction = expected * _poses[vertex].Inverse();
            }
            _poses[vertex] = correction * _poses[vertex];
        }
    }

    /// <summary>
    /// Among how many each of these loops shares its weight. Neighbours see the same things, so their errors are not
    /// independent. At full weight they would also pin every jitter of the odometry's heading, which bends a long road.
    /// </summary>
    private IEnumerable<int> Sharing(int[] driven)
    {
        for (int loop = 0, first = 0, end = 0; loop < driven.Length; loop++)
        {
            int query = _loops[driven[loop]].To;
            while (_loops[driven[first]].To < query - SharingKeyframes) first++;
            while (end < driven.Length && _loops[driven[end]].To <= query + SharingKeyframes) end++;
            yield return end - first;
        }
    }

    private bool DropMisfits()
    {
        bool dropped = false;
        for (int loop = 0; loop < _graph.Loops.Count; loop++)
            if (_trusted[loop] && _loops[loop].Misfit(_poses) > RobustFit.Wrong) (_trusted[loop], dropped) = (false, true);
        return dropped;
    }

    private List<LoopRun> NextToAdmit(List<LoopRun> waiting, RobustFit fit)
    {
        List<LoopRun> fitting = waiting.FindAll(run => run.Middle.Misfit(_poses) <= RobustFit.Plausible);
        List<LoopRun> doubtful = [.. waiting.Except(fitting)];
        if (doubtful.Count == 0) return fitting;

        List<Candidate> candidates = [.. doubtful.Zip(fit.Uncertainty(doubtful.ConvertAll(run => run.Middle)), Judge)];
        List<Candidate> plausible = candidates.FindAll(candidate => candidate.Surprise <= RobustFit.Plausible);
        if (plausible.Count == 0)
        {
            double limit = Math.Min(MostSurprise, 4 * candidates.Min(candidate => candidate.Surprise));
            plausible = candidates.FindAll(candidate => candidate.Surprise <= limit);
        }
        if (plausible.Count == 0) return fitting;

        // A lone loop that passes a wide gate may have passed by luck. It waits until surer ones have narrowed the gate.
        int longest = plausible[0].Run.Size;
        double widest = longest > 2
            ? double.MaxValue
            : 3 * plausible.Select(c => c.Gate).Order().ElementAt((plausible.Count - 1) / 3);
        return [.. fitting, .. plausible.Where(c => 4 * c.Run.Size > longest && c.Gate <= widest).Select(c => c.Run)];
    }

    private Candidate Judge(LoopRun run, Covariance3 uncertainty)
    {
        Edge loop = run.Middle with { Covariance = run.Middle.Covariance.Plus(uncertainty) };
        return new Candidate(run, loop.Misfit(_poses) / run.Size, loop.Covariance.WorstSigma);
    }

    /// <param name="Run">Not yet in the fit.</param>
    /// <param name="Surprise">About how much the fit's cost would rise with it, for each of its loops.</param>
    /// <param name="Gate">How closely the fit predicts it, in metres.</param>
    private readonly record struct Candidate(LoopRun Run, double Surprise, double Gate);
}
