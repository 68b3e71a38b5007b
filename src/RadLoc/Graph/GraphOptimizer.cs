using RadLoc.Calibration;

namespace RadLoc.Graph;

/// <summary>Optimises a pose graph in which some loops are wrong. docs/back-ends.md explains the stages.</summary>
internal sealed class GraphOptimizer
{
    /// <summary>
    /// Loops this near along the path share one loop's weight. They see the same things, so their errors are not independent. At
    /// full weight they would also pin every jitter of the odometry's heading, which bends a long road.
    /// </summary>
    public const double SharingMetres = 100;

    /// <summary>Holds a pose that is not to move.</summary>
    public static readonly Covariance3 Pinned = Covariance3.FromSigmas(1e-4, 1e-6);

    private const int MostReviews = 4;

    private readonly PoseGraph _graph;
    private readonly CancellationToken _stop;
    private readonly Edge[] _loops;
    private readonly bool[] _trusted;
    private readonly int[] _origins;
    private readonly Pose2[] _poses;
    private readonly double[] _heights;

    private GraphOptimizer(PoseGraph graph, CancellationToken stop)
    {
        (_graph, _stop, _poses, _heights) = (graph, stop, [.. graph.Vertices], new double[graph.Vertices.Count]);
        _loops = [.. graph.Loops, .. graph.Constraints.Select(edge => edge with { IsBelieved = true })];
        _trusted = Admission.Of(graph, _loops, stop);
        var parts = new DisjointSets(_poses.Length);
        foreach (Edge edge in graph.Odometry.Concat(TrustedLoops)) parts.Join(edge.From, edge.To);
        _origins = [.. Enumerable.Range(0, _poses.Length).Select(parts.FirstOf)];
    }

    private IEnumerable<Edge> TrustedLoops => _loops.Where((_, loop) => _trusted[loop]);

    private IEnumerable<Factor> Pins => _origins.Distinct().Select(at => new PriorFactor(at, _graph.Vertices[at], Pinned));

    /// <exception cref="OperationCanceledException">It was told to stop.</exception>
    public static GraphSolution Solve(PoseGraph graph, CancellationToken stop = default) => new GraphOptimizer(graph, stop).Run();

    /// <summary>A loop as a factor. The robust loss judges it as <see cref="Agreement"/> does.</summary>
    public static EdgeFactor FactorOf(Edge loop) =>
        new(loop) { IsLoop = true, Tolerance = loop.IsBelieved ? null : Agreement.Widened(loop.Measured).Covariance };

    /// <summary>For each vertex, the metres of path up to it. Chains are too far apart to share anything.</summary>
    public static List<double> Travelled(PoseGraph graph)
    {
        double metres = 0;
        return [.. graph.Steps().Select(step => metres += step?.Pose.Length ?? 2 * SharingMetres)];
    }

    private GraphSolution Run()
    {
        foreach (Edge step in _graph.Steps().OfType<Edge>())
            (_poses[step.To], _heights[step.To]) = (_poses[step.From] * step.Pose, _heights[step.From] + RiseOf(step));
        for (int review = 0; _loops.Length > 0 && review < MostReviews && (review == 0 || Review()); review++)
        {
            var fit = new LeastSquares(
                _poses, [.. _graph.Odometry.Select(edge => new EdgeFactor(edge)),
                    .. TrustedLoops.Select(FactorOf), .. Pins], _stop);
            if (review == 0) Start(fit);
            fit.Graduate();
        }

        var solution = new GraphSolution(_poses, _origins, _trusted[.._graph.Loops.Count]) { Heights = _heights };
        if (_graph.Keyframes.Count > 0) solution = Georeferencing.Place(_graph, Calibrate(solution), _stop);
        solution.Move(_origins.Distinct().ToDictionary(origin => origin, at => _graph.Vertices[at] * _poses[at].Inverse()));
        foreach (int origin in _origins.Distinct()) _poses[origin] = _graph.Vertices[origin];
        return solution;
    }

    /// <summary>Two linear problems lead near the optimum: one for headings and heights, and then one for positions.</summary>
    private void Start(LeastSquares fit)
    {
        Pose2[] reckoned = [.. _poses];
        Factor[] factors = [.. fit.Factors];
        for (int v = 0; v < _poses.Length; v++)
            _poses[v] = new Pose2(Math.Cos(_poses[v].Yaw), Math.Sin(_poses[v].Yaw), _heights[v]);
        Factor[] turns = [.. _graph.Odometry.Select(step => new TurnFactor(step, RiseOf(step))),
            .. TrustedLoops.Select(loop => new TurnFactor(loop, rise: 0)),
            .. _origins.Distinct().Select(origin => new PriorFactor(origin, _poses[origin], Pinned))];
        turns.CopyTo(fit.Factors, 0);
        fit.Leap();

        for (int v = 0; v < _poses.Length; v++)
            (_poses[v], _heights[v]) = (reckoned[v] with { Yaw = Math.Atan2(_poses[v].Y, _poses[v].X) }, _poses[v].Yaw);
        foreach (int origin in _origins.Distinct()) _poses[origin] = reckoned[origin];
        factors.CopyTo(fit.Factors, 0);
        fit.LeapFromAfar();
    }

    private double RiseOf(Edge step) =>
        _graph.Keyframes.Count == 0 ? 0 : _graph.Keyframes[step.To].Height - _graph.Keyframes[step.From].Height ?? 0;

    /// <summary>Trusts exactly the loops that agree with the poses. Returns whether that changed anything.</summary>
    private bool Review()
    {
        bool[] before = [.. _trusted];
        foreach (var (i, loop) in _loops.Index())
            _trusted[i] = loop.IsBelieved || (_origins[loop.From] == _origins[loop.To] && loop.Agrees(_poses));
        return !before.SequenceEqual(_trusted);
    }

    /// <summary>Fits again, with the errors that a detector's loops share taken for what they are.</summary>
    private GraphSolution Calibrate(GraphSolution solution)
    {
        Edge[] loops = [.. Shared(_graph.Loops.Where((_, loop) => _trusted[loop]))];
        EdgeFactor[] ofLoops = Array.ConvertAll(loops, FactorOf);
        Dictionary<Guid, (RadarCalibration Used, double[][] Errors, int Variable)> sessions =
            _graph.Calibrations.Index().ToDictionary(
            at => at.Item.Key,
            at => (at.Item.Value, at.Item.Value.Errors(), _poses.Length + StepFactor.VariableCount * at.Index));
        Edge?[] steps = _graph.Steps();
        EdgeFactor Of(Edge step) => sessions.TryGetValue(_graph.Keyframes[step.To].Id.Session, out var own)
            ? new StepFactor(step, own.Variable, own.Errors, EndOf(steps[step.From] ?? step, own.Used), EndOf(step, own.Used))
            : new EdgeFactor(step);
        EdgeFactor[] ofSteps = [.. _graph.Odometry.Select(Of)];

        Pose2[] values = [.. _poses, .. new Pose2[StepFactor.VariableCount * sessions.Count]];
        IEnumerable<Factor> priors = Enumerable.Range(_poses.Length, values.Length - _poses.Length)
            .Select(variable => new PriorFactor(variable, default, Covariance3.FromSigmas(1, 1)));
        if (loops.Length > 0)
            new LeastSquares(values, [.. ofSteps, .. _graph.Constraints.Select(at => new EdgeFactor(at)),
                .. ofLoops, .. priors, .. Pins], _stop).Graduate();
        values.AsSpan(0, _poses.Length).CopyTo(_poses);
        return solution with
        {
            FittedSteps = [.. _graph.Odometry.Zip(ofSteps, (step, factor) => step with { Pose = factor.Measured(values) })],
            FittedLoops = [.. loops.Zip(ofLoops,
                (loop, factor) => loop with { Covariance = loop.Covariance.Times(1 / factor.Weight) })],
        };
    }

    /// <summary>The radar's mean velocity over a step stands for that at its end.</summary>
    private LoopEnd EndOf(Edge step, RadarCalibration used)
    {
        double seconds = (_graph.Keyframes[step.To].Id.StampNs - _graph.Keyframes[step.From].Id.StampNs) * 1e-9;
        return new LoopEnd(used, seconds > 0 ? Twist2.Of(step.Pose, seconds).At(used.Mount) : default);
    }

    /// <summary>The loops in the order driven, each with its own noise and its share of the weight.</summary>
    private IEnumerable<Edge> Shared(IEnumerable<Edge> trusted)
    {
        List<double> travelled = Travelled(_graph);
        Edge[] loops = [.. trusted.OrderBy(loop => loop.To)];
        for (int i = 0, first = 0, end = 0; i < loops.Length; i++)
        {
            Edge loop = loops[i];
            while (travelled[loops[first].To] < travelled[loop.To] - SharingMetres) first++;
            while (end < loops.Length && travelled[loops[end].To] <= travelled[loop.To] + SharingMetres) end++;
            yield return loop with { Covariance = (loop.Noise ?? loop.Covariance).Times(end - first) };
        }
    }
}
