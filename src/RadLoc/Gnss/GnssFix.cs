namespace RadLoc;

/// <summary>Where a satellite receiver put its antenna.</summary>
/// <param name="StampNs">On the odometry's clock.</param>
/// <param name="Latitude">Degrees north, in WGS 84.</param>
/// <param name="Longitude">Degrees east.</param>
/// <param name="Sigma">The standard deviation of each horizontal coordinate, in metres.</param>
public readonly record struct GnssFix(long StampNs, double Latitude, double Longitude, double Sigma)
{
    /// <summary>For a receiver that does not say: that of plain GPS under an open sky.</summary>
    internal const double UsualSigma = 2.5;

    /// <summary>
    /// The antenna's place in the odometry's child frame, with y left, if it is known. Its yaw is unused.
    /// <see cref="DetectorOptions.GnssAntenna"/> wins where it is set.
    /// </summary>
    public Pose2 Antenna { get; init; }

    /// <summary>Receivers that have no fix often report zeros.</summary>
    internal bool IsValid => Math.Abs(Latitude) <= 90 && Math.Abs(Longitude) <= 360 && (Latitude, Longitude) != (0, 0)
        && Sigma > 0 && double.IsFinite(Sigma);
}
