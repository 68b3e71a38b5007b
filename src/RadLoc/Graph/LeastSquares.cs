namespace RadLoc.Graph;

/// <summary>Moves variables of three values each to the optimum of some factors, by Gauss-Newton.</summary>
internal sealed class LeastSquares
{
    /// <summary>Block products for each variable, at which a factorisation costs as much as conjugate gradients.</summary>
    private const double MostWork = 1000;

    private const int MostSteps = 40, MostGradients = 300, StepsAWidth = 3;

    /// <summary>A descent ends with a step that gains this share of the cost: on the way, and at the end.</summary>
    private const double Roughly = 1e-3, Closely = 1e-5;

    /// <summary>A step that gains less than this share has ended near the optimum.</summary>
    private const double Near = 0.1;

    private const double Narrowing = 8, ShortestStep = 0.01, GradientTolerance = 1e-10;

    private readonly Pose2[] _values;
    private readonly CancellationToken _stop;
    private readonly BlockMatrix _hessian, _sparser;

    /// <summary>How many times each factor counts in the sparser matrix.</summary>
    private readonly int[] _counts;

    /// <summary>
    /// Many visits to one place tie everything to everything, which would fill the factor. Then only every nth loop is
    /// factorised, at n times its weight, and conjugate gradients lead from that answer to the exact one.
    /// </summary>
    public LeastSquares(Pose2[] values, Factor[] factors, CancellationToken stop)
    {
        (_values, Factors, _stop, _counts) = (values, factors, stop, new int[factors.Length]);
        _hessian = _sparser = new BlockMatrix(values.Length, factors, MostWork);
        for (int every = 4; !_sparser.CanFactorize; every *= 2)
        {
            var linked = new DisjointSets(values.Length);
            foreach (int i in Enumerable.Range(0, factors.Length).OrderBy(i => factors[i].IsLoop))
            {
                bool joins = factors[i].Variables is [var from, var to, ..] && linked.Join(from, to);
                _counts[i] = !factors[i].IsLoop ? 1 : joins || i % every == every - 1 ? every : 0;
            }
            double work = every > factors.Length ? double.PositiveInfinity : MostWork / 4;
            _sparser = new BlockMatrix(values.Length, factors.Where((_, i) => _counts[i] > 0), work);
        }
    }

    /// <summary>Others may take their places, if they tie the same variables.</summary>
    public Factor[] Factors { get; }

    /// <summary>
    /// Plain least squares first, which is convex enough to undo any drift. Then the robust loss narrows step by step.
    /// </summary>
    public void Graduate()
    {
        double Worst() => Math.Min(Factors.Max(factor => factor.Surprise(_values)), int.MaxValue) / Agreement.Gate;
        if (Worst() > 1) Descend(double.PositiveInfinity, MostSteps, Roughly);
        for (double widening = Worst() / Narrowing; widening > 1; widening /= Narrowing)
            Descend(widening, StepsAWidth, Roughly);
        Descend();
    }

    /// <summary>To the nearest optimum under the robust loss.</summary>
    public void Descend() => Descend(widening: 1, MostSteps, Closely);

    /// <summary>One whole step, which solves a linear problem.</summary>
    public void Leap()
    {
        Pose2[] step = Step().Step;
        if (Array.TrueForAll(step, move => move.IsFinite)) Move([.. _values], step, 1);
    }

    /// <summary>One whole step from positions that may be far out. It is exact for them if the headings are right.</summary>
    public void LeapFromAfar()
    {
        foreach (EdgeFactor edge in Factors.OfType<EdgeFactor>()) edge.IsRough = true;
        Leap();
        foreach (EdgeFactor edge in Factors.OfType<EdgeFactor>()) edge.IsRough = false;
    }

    private void Descend(double widening, int steps, double tolerance)
    {
        for (bool isNear = false; steps > 0; steps--)
        {
            foreach (Factor factor in Factors) factor.Reweigh(_values, widening);
            var (step, cost) = Step(keepsMatrix: isNear);
            Pose2[] start = [.. _values];
            double lowered = cost;
            for (double share = 1; share > ShortestStep && !(lowered < cost); share /= 2)
            {
                Move(start, step, share);
                lowered = Factors.Sum(factor => factor.Cost(factor.Error(_values)));
            }
            if (!(lowered < cost)) start.CopyTo(_values, 0);
            if (!(cost - lowered > tolerance * (cost + 1))) return;

            // Near the optimum the matrix hardly changes, so it serves for a second step, which is often the last.
            isNear = !isNear && cost - lowered < Near * cost;
        }
    }

    private void Move(Pose2[] start, Pose2[] step, double share)
    {
        for (int i = 0; i < step.Length; i++) _values[i] = start[i].Plus(step[i], share);
    }

    private (Pose2[] Step, double Cost) Step(bool keepsMatrix = false)
    {
        if (!keepsMatrix) _hessian.Clear();
        if (!keepsMatrix && _sparser != _hessian) _sparser.Clear();
        var (pull, cost) = (new Pose2[_values.Length], 0.0);
        Span<Block3> jacobians = new Block3[Factors.Max(factor => factor.Variables.Length)];
        for (int i = 0; i < Factors.Length; i++)
        {
            var (factor, variables) = (Factors[i], Factors[i].Variables);
            Pose2 error = factor.Error(_values, jacobians);
            cost += factor.Cost(error);
            Block3 information = Block3.Of(factor.Information) * factor.Weight;
            for (int a = 0; a < variables.Length; a++)
            {
                Block3 weighted = jacobians[a].Transposed * information;
                pull[variables[a]] = pull[variables[a]].Plus(weighted * error, -1);
                for (int b = a; b < variables.Length && !keepsMatrix; b++)
                {
                    Block3 block = weighted * jacobians[b];
                    _hessian.Add(variables[a], variables[b], block);
                    if (_counts[i] > 0) _sparser.Add(variables[a], variables[b], block * _counts[i]);
                }
            }
        }
        if (!keepsMatrix) _sparser.Factorize(_stop);
        return (_sparser == _hessian ? _hessian.Solve(pull) : ConjugateGradients(pull), cost);
    }

    private Pose2[] ConjugateGradients(Pose2[] rest)
    {
        static double Dot(Pose2[] a, Pose2[] b) => Enumerable.Range(0, a.Length).Sum(i => a[i].Dot(b[i]));
        Pose2[] step = new Pose2[rest.Length], direction = _sparser.Solve(rest);
        double left = Dot(rest, direction), enough = GradientTolerance * left;
        for (int round = 0; round < MostGradients && left > enough; round++)
        {
            _stop.ThrowIfCancellationRequested();
            Pose2[] push = _hessian.Times(direction);
            double length = left / Dot(direction, push), before = left;
            for (int i = 0; i < step.Length; i++)
                (step[i], rest[i]) = (step[i].Plus(direction[i], length), rest[i].Plus(push[i], -length));
            Pose2[] guess = _sparser.Solve(rest);
            left = Dot(rest, guess);
            for (int i = 0; i < step.Length; i++) direction[i] = guess[i].Plus(direction[i], left / before);
        }
        return step;
    }
}
