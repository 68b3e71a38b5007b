namespace RadLoc.Graph;

/// <summary>One term of a least-squares problem: an error of three values, which depends on some variables.</summary>
internal abstract class Factor(Covariance3 covariance, params int[] variables)
{
    public int[] Variables => variables;

    public Covariance3 Information { get; } = covariance.Inverse();

    /// <summary>If it may be wrong: the covariance by which the robust loss judges its error.</summary>
    public Covariance3? Tolerance { get; init; }

    /// <summary>Whether it is a loop between its first two variables.</summary>
    public bool IsLoop { get; init; }

    /// <summary>The share of its information that the robust loss leaves it.</summary>
    public double Weight { get; private set; } = 1;

    /// <param name="values">Of all variables.</param>
    /// <param name="jacobians">Unless empty, it gets one for each of <see cref="Variables"/>.</param>
    public abstract Pose2 Error(Pose2[] values, Span<Block3> jacobians = default);

    public double Cost(Pose2 error) => Weight * error.Dot(Information.Times(error));

    public double Surprise(Pose2[] values) => Tolerance is { } tolerance && Error(values) is var error
        ? error.Dot(tolerance.Inverse().Times(error))
        : 0;

    public void Reweigh(Pose2[] values, double widening) => Weight = Agreement.Weight(Surprise(values) / widening);
}

/// <summary>A variable's expected value.</summary>
internal sealed class PriorFactor(int variable, Pose2 mean, Covariance3 covariance) : Factor(covariance, variable)
{
    public override Pose2 Error(Pose2[] values, Span<Block3> jacobians = default)
    {
        if (!jacobians.IsEmpty) jacobians[0] = Block3.Identity;
        return values[Variables[0]].Plus(mean, -1);
    }
}

/// <summary>One pose in the frame of another.</summary>
internal class EdgeFactor(Edge edge, params int[] more) : Factor(edge.Covariance, [edge.From, edge.To, .. more])
{
    private readonly Pose2 _measured = edge.Pose;

    /// <summary>
    /// Whether the positions may still be far out. The lever to the edge's end is then taken as measured. The actual one would
    /// turn the graph where it should shift it.
    /// </summary>
    public bool IsRough { get; set; }

    public override Pose2 Error(Pose2[] values, Span<Block3> jacobians = default)
    {
        Pose2 from = values[Variables[0]], way = values[Variables[1]].Minus(from);
        var (sin, cos) = Math.SinCos(from.Yaw);
        var actual = new Pose2(cos * way.X + sin * way.Y, cos * way.Y - sin * way.X, way.Yaw);
        if (!jacobians.IsEmpty)
        {
            Pose2 lever = IsRough ? _measured : actual;
            jacobians[0] = Block3.Of(new Pose2(-cos, sin, 0), new Pose2(-sin, -cos, 0), new Pose2(lever.Y, -lever.X, -1));
            jacobians[1] = Block3.Of(new Pose2(cos, -sin, 0), new Pose2(sin, cos, 0), new Pose2(0, 0, 1));
        }
        return actual.Minus(Measured(values));
    }

    public virtual Pose2 Measured(Pose2[] values) => _measured;
}

/// <summary>
/// An edge's turn and rise, between variables that hold the cosine and sine of a heading, and a height. That is linear, so it has
/// no local minimum however far the headings have drifted.
/// </summary>
internal sealed class TurnFactor(Edge edge, double rise)
    : Factor(Covariance3.FromSigmas(1, 1).Times(edge.Covariance.YawYaw), edge.From, edge.To)
{
    private readonly (double Sin, double Cos) _turn = Math.SinCos(edge.Pose.Yaw);

    public override Pose2 Error(Pose2[] values, Span<Block3> jacobians = default)
    {
        var turn = Block3.Of(new Pose2(_turn.Cos, _turn.Sin, 0), new Pose2(-_turn.Sin, _turn.Cos, 0), new Pose2(0, 0, 1));
        if (!jacobians.IsEmpty) (jacobians[0], jacobians[1]) = (turn * -1, Block3.Identity);
        return values[Variables[1]].Plus(turn * values[Variables[0]], -1).Plus(new Pose2(0, 0, rise), -1);
    }
}
