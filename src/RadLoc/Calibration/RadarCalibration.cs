namespace RadLoc.Calibration;

/// <summary>How the radar sits on the vehicle and on its clock, as far as that is known.</summary>
/// <param name="Mount">The radar's pose in the odometry's child frame.</param>
/// <param name="TimeOffset">Seconds added to a scan's stamp to put it on the odometry's clock.</param>
/// <param name="DopplerBeta">Metres by which a target appears nearer for each metre a second of closing speed.</param>
internal sealed record RadarCalibration(Pose2 Mount, double TimeOffset, double DopplerBeta)
{
    /// <summary>The order of the parameters in <see cref="Covariance"/>.</summary>
    public const int X = 0, Y = 1, Yaw = 2, Time = 3, Doppler = 4, Count = 5;

    /// <summary>Row by row. A value that was given counts as exact.</summary>
    public double[] Covariance { get; init; } = new double[Count * Count];

    public double this[int parameter] => parameter switch
    {
        X => Mount.X,
        Y => Mount.Y,
        Yaw => Mount.Yaw,
        Time => TimeOffset,
        _ => DopplerBeta,
    };

    public double Sigma(int parameter) => Math.Sqrt(Covariance[parameter * (Count + 1)]);

    public double OffFrom(RadarCalibration other, int parameter) =>
        parameter == Yaw ? Pose2.Wrap(Mount.Yaw - other.Mount.Yaw) : this[parameter] - other[parameter];

    /// <summary>Whether the two differ by no more than their uncertainties allow.</summary>
    public bool CouldBe(RadarCalibration other) =>
        Enumerable.Range(0, Count).All(i => Math.Abs(OffFrom(other, i)) <= 3 * double.Hypot(Sigma(i), other.Sigma(i)));

    /// <summary>
    /// The columns of the covariance's Cholesky factor: independent errors of one sigma each, which together make it up.
    /// </summary>
    public double[][] Errors()
    {
        double[][] columns = new double[Count][];
        for (int column = 0; column < Count; column++)
        {
            double[] rest = columns[column] = new double[Count];
            for (int row = column; row < Count; row++)
            {
                rest[row] = Covariance[row * Count + column];
                for (int earlier = 0; earlier < column; earlier++) rest[row] -= columns[earlier][row] * columns[earlier][column];
            }

            // An exact value leaves the matrix singular, which a library's factorisation refuses.
            double scale = rest[column] > 1e-14 ? 1 / Math.Sqrt(rest[column]) : 0;
            for (int row = column; row < Count; row++) rest[row] *= scale;
        }
        return columns;
    }
}
