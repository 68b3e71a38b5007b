using MathNet.Numerics.LinearAlgebra;
using static RadLoc.Calibration.OdometryModel;

namespace RadLoc.Calibration;

/// <summary>Fits an <see cref="OdometryModel"/> to windows of motion, by Gauss-Newton with a Cauchy loss.</summary>
/// <param name="given">The mount that the user gave, or zero. The prior is centred there.</param>
internal sealed class HandEyeFit(Pose2 given)
{
    /// <summary>The squared Mahalanobis distance at which a window has half its weight.</summary>
    private const double HalfWeight = 9;

    // Less than this is what noise feigns on a straight road, and would pass for knowledge of the lever arm and the offset.
    private const double LeastTurn = 0.05, LeastSpeedChange = 0.4, LeastTurnRateChange = 0.03;

    // The odometry's noise is taken for this until it is measured, and that guess counts as so many metres of measurement.
    private static readonly Covariance3 FirstNoise = Covariance3.FromSigmas(0.03, 0.002);
    private const double FirstNoiseMetres = 10;
    private static readonly Covariance3 LeastNoise = Covariance3.FromSigmas(0.004, 0.00015);

    private static readonly double[] PriorSigmas = [1.5, 1.5, 1, 0.2, 0.05, 0.05, 0.01, 5e-4];

    /// <summary>What the scans can feign however long the drive is.</summary>
    private static readonly double[] SystematicSigmas = [0.02, 0.02, 0.0012, 0.003, 0, 0, 0, 0];

    /// <summary>A fit from the start begins with all windows, and leaves out the wild ones by and by.</summary>
    private static readonly double[] Annealing = [3000, 300, 30, 5, 1, 1], Refining = [1, 1];

    private readonly double[] _centre = [given.X, given.Y, given.Yaw, 0, 0, 0, 0, 0];

    public OdometryModel Prior
    {
        get
        {
            double[] covariance = new double[Count * Count];
            for (int i = 0; i < Count; i++) covariance[i * (Count + 1)] = PriorSigmas[i] * PriorSigmas[i];
            return new OdometryModel(_centre, covariance, FirstNoise);
        }
    }

    /// <summary>
    /// The better of going on from the last fit and starting afresh, since one early fault can trap a robust fit.
    /// </summary>
    public OdometryModel Fit(List<MotionWindow> windows, double dopplerBeta, OdometryModel last)
    {
        List<(MotionWindow, UncertainPose)> pairs = windows.ConvertAll(window => (window, window.Radar(dopplerBeta)));
        double[] start = [.. _centre];
        start[Yaw] = given.Yaw + Pose2.Wrap(Heading(pairs) - given.Yaw);
        var (fresh, freshCost) = Solve(pairs, last with { Values = start }, Annealing);
        var (model, cost) = Solve(pairs, last, Refining);
        if (freshCost < cost - 1) model = fresh;
        model = Solve(pairs, model with { Noise = NoiseOf(pairs, model) }, Refining).Model;
        for (int i = 0; i < Count; i++) model.Covariance[i * (Count + 1)] += SystematicSigmas[i] * SystematicSigmas[i];
        return model;
    }

    /// <summary>The angle between the directions in which the two say that they move.</summary>
    private static double Heading(List<(MotionWindow, UncertainPose)> pairs)
    {
        double along = 0, across = 0;
        foreach (var (window, (radar, _)) in pairs)
        {
            Pose2 odometry = window.Odometry(0);
            along += radar.X * odometry.X + radar.Y * odometry.Y;
            across += radar.X * odometry.Y - radar.Y * odometry.X;
        }
        return Math.Atan2(across, along);
    }

    private (OdometryModel Model, double Cost) Solve(
        List<(MotionWindow, UncertainPose)> pairs, OdometryModel model, double[] widths)
    {
        double cost = 0;
        foreach (double width in widths)
        {
            double[] hessian = new double[Count * Count], gradient = new double[Count];
            cost = AddPrior(model.Values, hessian, gradient);
            foreach (var (window, radar) in pairs) cost += AddWindow(model, window, radar, width * HalfWeight, hessian, gradient);

            double[] covariance = Matrix<double>.Build.Dense(Count, Count, hessian).Inverse().ToColumnMajorArray();
            double[] values = [.. model.Values];
            for (int i = 0; i < covariance.Length; i++) values[i / Count] -= covariance[i] * gradient[i % Count];
            values[Late] = Math.Clamp(values[Late], model.Values[Late] - 0.2, model.Values[Late] + 0.2);
            if (!double.IsFinite(values.Sum()))
                return (model with { Covariance = [.. model.Covariance] }, double.PositiveInfinity);
            model = model with { Values = values, Covariance = covariance };
        }
        return (model, cost);
    }

    /// <summary>Its tails are heavy, as a wrong unit or sign puts a value far out.</summary>
    private double AddPrior(double[] values, double[] hessian, double[] gradient)
    {
        double cost = 0;
        for (int i = 0; i < Count; i++)
        {
            double off = values[i] - _centre[i], squared = Math.Pow(off / PriorSigmas[i], 2);
            hessian[i * (Count + 1)] = 1 / (PriorSigmas[i] * PriorSigmas[i] * (1 + squared / HalfWeight));
            gradient[i] = hessian[i * (Count + 1)] * off;
            cost += HalfWeight * Math.Log(1 + squared / HalfWeight);
        }
        return cost;
    }

    private static double AddWindow(
        OdometryModel model, MotionWindow window, UncertainPose radar, double halfWeight, double[] hessian, double[] gradient)
    {
        double late = model.Values[Late];
        if (!window.Covers(late)) return 5 * halfWeight;
        var (odometry, error, radarNoise) = Compare(model, window, radar);
        Covariance3 information = radarNoise.Plus(model.Noise.Times(Extent(odometry, window.Seconds))).Inverse();
        double squared = error.Dot(information.Times(error)), weight = 1 / (1 + squared / halfWeight);

        Pose2 change = default(Pose2).Plus(window.Odometry(late + 0.1).Minus(window.Odometry(late - 0.1)), 1 / 0.2);
        if (change.Length < LeastSpeedChange && Math.Abs(change.Yaw) < LeastTurnRateChange) change = default;
        Span<Pose2> columns = stackalloc Pose2[Count];
        model.Jacobian(odometry, radar.Pose, window.Seconds, change, columns);
        if (Math.Min(Math.Abs(odometry.Yaw), Math.Abs(radar.Pose.Yaw)) < LeastTurn) columns[X] = columns[Y] = default;

        for (int i = 0; i < Count; i++)
        {
            Pose2 weighted = information.Times(columns[i]);
            gradient[i] += weight * weighted.Dot(error);
            for (int j = 0; j < Count; j++) hessian[i * Count + j] += weight * weighted.Dot(columns[j]);
        }
        return halfWeight * Math.Log(1 + squared / halfWeight);
    }

    private static (Pose2 Odometry, Pose2 Error, Covariance3 RadarNoise) Compare(
        OdometryModel model, MotionWindow window, UncertainPose radar)
    {
        Pose2 odometry = window.Odometry(model.Values[Late]);
        UncertainPose seen = model.OfVehicle(radar);
        return (odometry, seen.Pose.Minus(model.Corrected(odometry, window.Seconds)), seen.Covariance);
    }

    /// <summary>What the radar's own noise leaves of the residuals is the odometry's.</summary>
    private static Covariance3 NoiseOf(List<(MotionWindow, UncertainPose)> pairs, OdometryModel model)
    {
        List<(Covariance3 Squared, Covariance3 Radar, double Extent)> residuals = [];
        foreach (var (window, radar) in pairs)
        {
            var (odometry, error, radarNoise) = Compare(model, window, radar);
            residuals.Add((Covariance3.Outer(error), radarNoise, Extent(odometry, window.Seconds)));
        }

        double Variance(Func<Covariance3, double> axis)
        {
            // The median, which faults do not move, tells which residuals are faults. Half of a normal's squares are under 0.455.
            double[] each = [.. residuals.Select(r => (axis(r.Squared) / 0.455 - axis(r.Radar)) / r.Extent)];
            Array.Sort(each);
            double typical = Math.Max(each[each.Length / 2], axis(model.Noise) / 4);
            double sum = axis(FirstNoise) * FirstNoiseMetres, metres = FirstNoiseMetres;
            foreach (var (squared, radar, extent) in residuals)
            {
                if (axis(squared) > 25 * (axis(radar) + typical * extent)) continue;
                (sum, metres) = (sum + Math.Max(axis(squared) - axis(radar), axis(squared) / 4), metres + extent);
            }
            return Math.Max(sum / metres, axis(LeastNoise));
        }
        return new Covariance3(Variance(c => c.XX), 0, 0, Variance(c => c.YY), 0, Variance(c => c.YawYaw));
    }
}
