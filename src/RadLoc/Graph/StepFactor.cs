using RadLoc.Calibration;

namespace RadLoc.Graph;

/// <summary>
/// A step of odometry, which the error of its session's calibration sets against the loops. Poses are kept as the radar and the
/// calibration in use give them, so loops hold as measured and the scans line up. The odometry is then that of a frame beside
/// them. The error is two variables, which count in sigmas, so a value that was given has no effect.
/// </summary>
internal sealed class StepFactor : EdgeFactor
{
    public const int VariableCount = 2;

    private const double Small = 1e-4;

    // How the step changes with each of the two.
    private readonly Block3 _first, _second;

    /// <param name="step">As the odometry gave it.</param>
    /// <param name="variable">The number of the first of the two.</param>
    /// <param name="errors">The calibration's <see cref="RadarCalibration.Errors"/>.</param>
    /// <param name="from">The calibration and the radar's velocity at the step's start.</param>
    /// <param name="to">The same at its end.</param>
    public StepFactor(Edge step, int variable, double[][] errors, LoopEnd from, LoopEnd to)
        : base(step, variable, variable + 1)
    {
        Pose2[] slopes = Array.ConvertAll(errors, error => error.Any(value => value != 0)
            ? (from.Nudged(error, Small).Inverse() * step.Pose * to.Nudged(error, Small)).Minus(step.Pose)
            : default);
        _first = Block3.Of(slopes[0], slopes[1], slopes[2]) * (1 / Small);
        _second = Block3.Of(slopes[^2], slopes[^1], default) * (1 / Small);
    }

    public override Pose2 Measured(Pose2[] values) =>
        base.Measured(values).Plus(_first * values[Variables[2]]).Plus(_second * values[Variables[^1]]);

    public override Pose2 Error(Pose2[] values, Span<Block3> jacobians = default)
    {
        if (!jacobians.IsEmpty) (jacobians[2], jacobians[Variables.Length - 1]) = (_first * -1, _second * -1);
        return base.Error(values, jacobians);
    }
}
