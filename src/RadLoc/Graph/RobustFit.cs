namespace RadLoc.Graph;

/// <summary>Fits poses to the odometry and to a chosen set of loops, by Gauss-Newton with graduated non-convexity.</summary>
internal sealed class RobustFit
{
    /// <summary>A right loop's misfit is below this 999 times in 1,000.</summary>
    public const double Plausible = 16.3;

    /// <summary>
    /// A loop that ends above this, ten standard deviations out, is wrong even if its covariance is rather bold.
    /// </summary>
    public const double Wrong = 100;

    /// <summary>Where a loop's weight starts to fall. Right loops come near it where they hold strained odometry.</summary>
    private const double FullWeight = 50;

    /// <summary>The same for a prior. A right one's misfit is below it 95 times in 100.</summary>
    private const double FullPriorWeight = 6;

    private const int MaxSteps = 40;
    private const int Draws = 24;

    private readonly Pose2[] _poses;
    private readonly Edge[] _edges;
    private readonly PositionFactor[] _priors;
    private readonly double[] _weights;
    private readonly int _firstLoop;
    private readonly NormalEquations _equations;
    private readonly double _priorWidth;

    /// <summary>
    /// Moves <paramref name="poses"/> to the optimum. The loops must lead forward and link all vertices of one origin.
    /// </summary>
    public RobustFit(
        Pose2[] poses, int[] origins, IReadOnlyList<Edge> odometry, IEnumerable<Edge> loops, PositionFactor[]? priors = null)
    {
        (_poses, _firstLoop, _priors) = (poses, odometry.Count, priors ?? []);
        _edges = [.. odometry, .. loops];
        _weights = new double[_edges.Length + _priors.Length];
        Array.Fill(_weights, 1);
        _equations = new NormalEquations(_edges, _priors, origins);

        // Priors far out are more likely wild than a sign of drift, so their kernel starts at the misfit of most.
        double usual = _priors.Select(prior => prior.Misfit(poses)).Order().ElementAtOrDefault(_priors.Length * 4 / 5);
        for (_priorWidth = 4 * Math.Min(usual, 1e12); _priorWidth > FullPriorWeight; _priorWidth /= 4)
            Descend(double.PositiveInfinity, steps: 5, tolerance: 1e-3);
        _priorWidth = FullPriorWeight;

        // Plain least squares first, which is convex enough to undo any drift. Then the kernel narrows step by step.
        Descend(double.PositiveInfinity, MaxSteps, tolerance: 1e-3);
        if (_weights.Length == _firstLoop) return;
        double worst = _edges.Skip(_firstLoop).Select(loop => loop.Misfit(poses)).DefaultIfEmpty().Max();
        for (double width = Math.Min(worst, 1e12) / 8; width > FullWeight; width /= 8) Descend(width, steps: 3, tolerance: 1e-3);
        Descend(FullWeight, MaxSteps, tolerance: 1e-6);
    }

    /// <summary>The share of its information that each loop kept, and then each prior.</summary>
    public ReadOnlySpan<double> Weights => _weights.AsSpan(_firstLoop);

    /// <summary>
    /// How uncertain the fit is about the pose that each of these loops measures. Exact marginals would cost three
    /// solves a loop. A few draws of the whole graph's error serve all loops at once, and are near enough for a gate.
    /// </summary>
    public Covariance3[] Uncertainty(IReadOnlyList<Edge> loops)
    {
        var random = new Random(1);
        var sums = new Covariance3[loops.Count];
        for (int draw = 0; draw < Draws; draw++)
        {
            double[] error = _equations.DrawError(_poses, _weights, random);
            for (int i = 0; i < sums.Length; i++)
            {
                Pose2 from = _poses[loops[i].From], to = _poses[loops[i].To];
                int f = 3 * loops[i].From, t = 3 * loops[i].To;
                double x = error[t] - error[f] + (to.Y - from.Y) * error[f + 2];
                double y = error[t + 1] - error[f + 1] - (to.X - from.X) * error[f + 2];
                double yaw = error[t + 2] - error[f + 2];
                sums[i] = sums[i].Plus(new Covariance3(x * x, x * y, x * yaw, y * y, y * yaw, yaw * yaw));
            }
        }
        return [.. sums.Select((sum, i) => sum.Times(1.0 / Draws).Rotated(-_poses[loops[i].From].Yaw))];
    }

    private void Descend(double width, int steps, double tolerance)
    {
        var trial = new Pose2[_poses.Length];
        for (; steps > 0; steps--)
        {
            Reweigh(width);
            double cost = Cost(_poses), lowered = cost;
            double[] step = _equations.Step(_poses, _weights);
            for (double share = 1; share > 0.01 && !(lowered < cost); share /= 2)
            {
                for (int v = 0; v < trial.Length; v++)
                {
                    var (x, y, yaw) = _poses[v];
                    trial[v] = new Pose2(
                        x + share * step[3 * v], y + share * step[3 * v + 1], Pose2.Wrap(yaw + share * step[3 * v + 2]));
                }
                lowered = Cost(trial);
            }
            if (!(lowered < cost)) return;
            trial.CopyTo(_poses, 0);
            if (cost - lowered <= tolerance * (cost + 1)) return;
        }
    }

    private void Reweigh(double width)
    {
        for (int i = _firstLoop; i < _edges.Length; i++) _weights[i] = Weight(_edges[i].Misfit(_poses), width);
        for (int i = 0; i < _priors.Length; i++) _weights[_edges.Length + i] = Weight(_priors[i].Misfit(_poses), _priorWidth);
    }

    /// <summary>Dynamic covariance scaling, the closed form of switchable constraints: full weight up to the width.</summary>
    private static double Weight(double misfit, double width)
    {
        double scale = misfit <= width ? 1 : 2 * width / (width + misfit);
        // Never quite zero, so that a loop that alone links two chains still holds them.
        return Math.Max(scale * scale, 1e-9);
    }

    private double Cost(Pose2[] poses)
    {
        double cost = 0;
        for (int i = 0; i < _edges.Length; i++) cost += _weights[i] * _edges[i].Misfit(poses);
        for (int i = 0; i < _priors.Length; i++) cost += _weights[_edges.Length + i] * _priors[i].Misfit(poses);
        return cost;
    }
}
