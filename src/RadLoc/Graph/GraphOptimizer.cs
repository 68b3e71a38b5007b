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
    private const int SharingKeyframes = 50;

    /// <summary>
    /// Real odometry has biases that its covariance leaves out. Once nothing better is left, this much surprise is allowed.
    /// </summary>
    private const double MostSurprise = 150;

    private readonly PoseGraph _graph;
    private readonly Edge[] _loops;
    private readonly Chains _chains;
    private readonly Pose2[] _poses;
    private readonly bool[] _trusted;

    private GraphOptimizer(PoseGraph graph)
    {
        _graph = graph;
        _loops = [.. graph.Loops.Select(loop => loop.Forward())];
        _chains = new Chains(graph);
        _poses = _chains.DeadReckon();
        _trusted = new bool[_loops.Length];
    }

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

            var fit = new RobustFit(_poses, origins, _graph.Odometry, _loops.Where((_, loop) => _trusted[loop]));
            bool dropped = DropMisfits();
            admitted = round < MaxRounds ? NextToAdmit(waiting, fit) : [];
            if (admitted.Count == 0 && !dropped) break;
        }

        if (neighboursShareErrors && _loops.Length > 0) _ = new RobustFit(_poses, origins, _graph.Odometry, SharingWeight());

        // Backwards, so that an origin is moved after the poses that are measured from it.
        for (int vertex = _poses.Length - 1; vertex >= 0; vertex--)
            _poses[vertex] = _graph.Vertices[origins[vertex]] * _poses[origins[vertex]].To(_poses[vertex]);
        return new GraphSolution(_poses, origins, _trusted);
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
    /// The trusted loops, with each one's weight shared among its neighbours. They see the same things, so their errors are
    /// not independent. At full weight they would also pin every jitter of the odometry's heading, which bends a long road.
    /// </summary>
    private IEnumerable<Edge> SharingWeight()
    {
        Edge[] loops = [.. _loops.Where((_, loop) => _trusted[loop]).OrderBy(loop => loop.To)];
        for (int loop = 0, first = 0, end = 0; loop < loops.Length; loop++)
        {
            while (loops[first].To < loops[loop].To - SharingKeyframes) first++;
            while (end < loops.Length && loops[end].To <= loops[loop].To + SharingKeyframes) end++;
            yield return loops[loop] with { Covariance = loops[loop].Covariance.Times(end - first) };
        }
    }

    private bool DropMisfits()
    {
        bool dropped = false;
        for (int loop = 0; loop < _loops.Length; loop++)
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
