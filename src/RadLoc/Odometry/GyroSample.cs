namespace RadLoc;

/// <summary>One reading of a gyro. Its bias is estimated.</summary>
/// <param name="StampNs">Nanoseconds, on the odometry's clock, or on the scans' if there is no odometry.</param>
/// <param name="YawRate">Radians a second about the vertical, anticlockwise as seen from above.</param>
public readonly record struct GyroSample(long StampNs, double YawRate);
