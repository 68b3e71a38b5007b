using RadLoc.Calibration;

namespace RadLoc.Odometry;

/// <summary>
/// The fixed-lag smoother: fits the radar's last few steps and the shared <see cref="Variables"/> to all <see cref="Factor"/>s,
/// by Gauss-Newton under a Cauchy loss. Older intervals are marginalised into a prior.
/// </summary>
internal sealed class Smoother
{
    /// <summary>How many intervals stay open to later evidence.</summary>
    public const int Lag = 7;

    /// <summary>The squared Mahalanobis distance at which a factor has half its weight.</summary>
    private const double HalfWeight = 16;

    private const int MaxIterations = 4, Shared = Variables.Count, Own = Values.PerInterval, PriorSize = Shared + Own;
    private const int Capacity = PriorSize + (Lag + 1) * Own;

    private readonly double[] _given;

    // The first is the last that was marginalised, or null. Only its variables are left, and the prior is of those.
    private readonly List<Interval?> _intervals = [null];
    private readonly double[] _values = new double[Capacity], _priorAt = new double[PriorSize];
    private readonly Gaussian _prior = new(PriorSize), _system = new(Capacity);

    /// <param name="given">The shared variables' likeliest values.</param>
    public Smoother(double[] given)
    {
        _given = given;
        given.CopyTo(_values, 0);
        _prior.Clear(PriorSize);
        Break();
    }

    /// <summary>The open intervals, oldest first.</summary>
    public IEnumerable<Interval> Intervals => _intervals.OfType<Interval>().Skip(_intervals[0] is null ? 0 : 1);

    /// <summary>The shared variables' present values. They may be set, as a start.</summary>
    public Span<double> SharedValues => _values.AsSpan(0, Shared);

    /// <summary>The radar's open steps, oldest first.</summary>
    public UncertainPose[] StepsIn(Gaussian e) =>
    [
        .. from x in Enumerable.Range(0, _intervals.Count - 1).Select(IndexOf)
           let y = x + 1
           let yaw = x + 2
           select new UncertainPose(
               new(e[x], e[y], Pose2.Wrap(e[yaw])), new(e[x, x], e[x, y], e[x, yaw], e[y, y], e[y, yaw], e[yaw, yaw])),
    ];

    /// <summary>Opens an interval, and closes the oldest if there are too many.</summary>
    public void Add(Interval interval, Pose2 start)
    {
        if (_intervals.Count > Lag) MarginalizeOldest();
        ReadOnlySpan<double> own = [start.X, start.Y, start.Yaw, 0, 0, 0];
        own.CopyTo(_values.AsSpan(IndexOf(_intervals.Count - 1)));
        _intervals.Add(interval);
    }

    /// <summary>Closes all intervals. Nothing but the shared variables relates the next one to them.</summary>
    public void Break()
    {
        while (_intervals.Count > 1) MarginalizeOldest();
        _intervals[0] = null;
        _values.AsSpan(Shared, Own).Clear();
        _priorAt.AsSpan(Shared).Clear();
        for (int i = Shared; i < PriorSize; i++) Forget(i);

        // The first sweep is where scan matching starts from, so it has no error.
        for (int i = Shared; i < PriorSize; i++) _prior[i, i] = 1e10;
    }

    /// <summary>Drops what the closed intervals said of a variable, and starts it again at its given value.</summary>
    public void Forget(int variable)
    {
        _prior.Loosen(variable, double.PositiveInfinity);
        if (variable < Shared) _values[variable] = _priorAt[variable] = _given[variable];
    }

    /// <summary>Lets a variable differ by this much from what the closed intervals said.</summary>
    public void Loosen(int variable, double sigma) => _prior.Loosen(variable, sigma * sigma);

    /// <summary>Returns the means and the covariance, which the caller may change.</summary>
    /// <param name="plainIntervals">The newest so many are first fitted without the loss, which shows the odd factor out.</param>
    public Gaussian Solve(int plainIntervals)
    {
        int size = IndexOf(_intervals.Count - 1);
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            Begin(size);
            for (int i = 0; i < Shared; i++)
            {
                double off = _values[i] - _given[i], information = Math.Pow(Variables.Priors[i].Sigma, -2);
                information *= Weight(off * off * information);
                _system[i, i] += information;
                _system[i] -= information * off;
            }

            for (int at = 1; at < _intervals.Count; at++)
                AddFactors(at, isRobust: iteration > 0 || at < _intervals.Count - plainIntervals);
            for (int i = size - 1; i >= 0; i--) _system.Pivot(i);

            double largest = 0;
            for (int i = 0; i < size; i++)
            {
                largest = Math.Max(largest, _system[i] * _system[i] / _system[i, i]);
                _system[i] = _values[i] += _system[i];
            }
            if (largest < 1) break;
        }
        return _system;
    }

    private static int IndexOf(int interval) => PriorSize + interval * Own;

    private static double Weight(double squaredDistance) => 1 / (1 + squaredDistance / HalfWeight);

    /// <summary>Starts a system of so many variables with the prior, at the present values.</summary>
    private void Begin(int size)
    {
        _system.Clear(size);
        for (int row = 0; row < PriorSize; row++)
        {
            _system[row] = _prior[row];
            for (int column = 0; column < PriorSize; column++)
                _system[row] -= (_system[row, column] = _prior[row, column]) * (_values[column] - _priorAt[column]);
        }
    }

    private void MarginalizeOldest()
    {
        Begin(PriorSize + Own);
        AddFactors(1, isRobust: true);
        for (int i = Shared; i < PriorSize; i++) _system.Pivot(i);
        static int Kept(int index) => index < Shared ? index : index + Own;
        for (int row = 0; row < PriorSize; row++)
        {
            _prior[row] = _system[Kept(row)];
            for (int column = 0; column < PriorSize; column++) _prior[row, column] = _system[Kept(row), Kept(column)];
        }
        for (int i = 0; i < Shared; i++) Loosen(i, Variables.Priors[i].Walk * Math.Sqrt(_intervals[1]!.Seconds));

        _intervals.RemoveAt(0);
        Array.Copy(_values, PriorSize, _values, Shared, Capacity - PriorSize);
        Array.Copy(_values, _priorAt, PriorSize);
    }

    /// <summary>Linearises an interval's factors by finite differences, and adds them to the system.</summary>
    private void AddFactors(int at, bool isRobust)
    {
        const double Small = 1e-6;
        int shift = (at - 1) * Own;
        Span<double> own = [.. SharedValues, .. _values.AsSpan(Shared + shift, 2 * Own)];
        Span<Pose2> columns = stackalloc Pose2[Values.Count];
        foreach (var (function, variables, covariance) in Factor.Of(_intervals[at - 1], _intervals[at]!))
        {
            Pose2 residual = function(new Values(own));
            Covariance3 information = covariance.Inverse();
            if (isRobust) information = information.Times(Weight(residual.Dot(information.Times(residual))));
            for (int i = 0; i < variables.Length; i++)
            {
                double value = own[variables[i]];
                own[variables[i]] = value + Small;
                columns[i] = default(Pose2).Plus(function(new Values(own)).Minus(residual), 1 / Small);
                own[variables[i]] = value;
            }
            for (int i = 0; i < variables.Length; i++)
            {
                Pose2 weighted = information.Times(columns[i]);
                int row = variables[i] + (variables[i] < Shared ? 0 : shift);
                _system[row] -= weighted.Dot(residual);
                for (int j = 0; j < variables.Length; j++)
                    _system[row, variables[j] + (variables[j] < Shared ? 0 : shift)] += weighted.Dot(columns[j]);
            }
        }
    }
}
