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

    private const int MaxSteps = 40;
    private const int Draws = 24;

    private readonly Pose2[] _poses;
    private readonly Edge[] _edges;
    private readonly double[] _weights;
    private readonly int _firstLoop;
    private readonly NormalEquations _equations;

    /// <summary>
    /// Moves <paramref name="poses"/> to the optimum. The loops must lead forward and link all vertices of one origin.
    /// </summary>
    public RobustFit(Pose2[] poses, int[] origins, IReadOnlyList<Edge> odometry, IEnumerable<Edge> loops)
    {
        (_poses, _firstLoop) = (poses, odometry.Count);
        _edges = [.. odometry, .. loops];
        _weights = new double[_edges.Length];
        Array.Fill(_weights, 1);
        _equations = new NormalEquations(_edges, origins);

        // Plain least squares first, which is convex enough to undo any drift. Then the kernel narrows step by step.
        Descend(double.PositiveInfinity, MaxSteps, tolerance: 1e-3);
        if (_edges.Length == _firstLoop) return;
        double worst = _edges.Skip(_firstLoop).Select(loop => loop.Misfit(poses)).Max();
        for (double width = Math.Min(worst, 1e12) / 8; width > FullWeight; width /= 8) Descend(width, steps: 3, tolerance: 1e-3);
        Descend(FullWeight, MaxSteps, tolerance: 1e-6);
    }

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

    /// <summary>Dynamic covariance scaling, the closed form of switchable constraints: full weight up to the width.</summary>
    private void Reweigh(double width)
    {
        for (int i = _firstLoop; i < _edges.Length; i++)
        {
            double misfit = _edges[i].Misfit(_poses), scale = misfit <= width ? 1 : 2 * width / (width + misfit);
            // Never quite zero, so that a loop that alone links two chains still holds them.
            _weights[i] = Math.Max(scale * scale, 1e-9);
        }
    }

    private double Cost(Pose2[] poses)
    {
        double cost = 0;
        for (int i = 0; i < _edges.Length; i++) cost += _weights[i] * _edges[i].Misfit(poses);
        return cost;
    }
}
