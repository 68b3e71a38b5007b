namespace RadLoc.Calibration;

/// <summary>What is known of one variable before any driving.</summary>
/// <param name="Sigma">How far it may be from its given value, or from zero.</param>
/// <param name="Walk">How far it may wander in a second. So an early fault does not stay in the estimate for ever.</param>
/// <param name="Systematic">What the scans can feign of it, however long the drive is.</param>
internal readonly record struct VariablePrior(double Sigma, double Walk, double Systematic = 0);

/// <summary>The smoother's variables that all steps share. The first five are those of <see cref="RadarCalibration"/>.</summary>
internal static class Variables
{
    public const int MountX = 0, MountY = 1, MountYaw = 2, Delay = 3, Doppler = 4;

    /// <summary>The steady errors of the odometry and of the gyro, as corrections. Each is 0 where all is well.</summary>
    public const int Scale = 5, TurnScale = 6, TurnPerSecond = 7, TurnPerMetre = 8, GyroScale = 9, GyroBias = 10;

    /// <summary>The gyro's own time offset, and the radians by which scan matching turns too far in a metre.</summary>
    public const int GyroDelay = 11, RadarTurn = 12, Count = 13;

    public static readonly VariablePrior[] Priors =
    [
        new(1.5, 1e-4, 0.02),
        new(1.5, 1e-4, 0.02),
        new(1, 1e-5, 0.0012),
        new(0.2, 3e-5, 0.003),
        new(0.03, 1e-4, 0.003),
        new(0.05, 1e-4, 0.002),
        new(0.05, 1e-4),
        new(0.01, 1e-5),
        new(5e-4, 1e-6),
        new(0.02, 1e-5),
        new(0.01, 3e-6),
        new(0.05, 3e-5),
        new(3e-5, 1e-7),
    ];
}
