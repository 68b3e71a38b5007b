using RadLoc.Calibration;
using static RadLoc.Calibration.RadarCalibration;

namespace RadLoc.Localization;

/// <summary>
/// A scan places the radar, and only the mount leads on to the vehicle. Standing shows nothing of it, and driving straight only
/// its yaw. A radar that faces as the map's did is taken to sit where that one sat, until the motion says otherwise.
/// </summary>
internal static class AssumedMount
{
    /// <summary>An estimate this sure is used as it is.</summary>
    private const double KnownMetres = 0.3, KnownRadians = 0.05;

    private static readonly Covariance3 Rounding = Covariance3.FromSigmas(1e-4, 1e-5);

    public static UncertainPose Estimated(RadarCalibration own)
    {
        double Entry(int row, int column) => own.Covariance[row * Count + column];
        var covariance = new Covariance3(Entry(X, X), Entry(X, Y), Entry(X, Yaw), Entry(Y, Y), Entry(Y, Yaw), Entry(Yaw, Yaw));
        return new UncertainPose(own.Mount, covariance.Plus(Rounding));
    }

    public static bool HasYaw(UncertainPose estimate) => estimate.Covariance.YawYaw <= KnownRadians * KnownRadians;

    /// <summary>Null if too little is known for a pose.</summary>
    /// <param name="estimate">From the settings and the motion.</param>
    /// <param name="ofMap">That of the vehicle that mapped this place.</param>
    /// <param name="fitsHint">Whether a user's initial pose was found right with the map's mount.</param>
    public static UncertainPose? Of(UncertainPose estimate, Pose2 ofMap, bool fitsHint)
    {
        var (mount, covariance) = estimate;
        if (HasYaw(estimate) && covariance.WorstSigma <= KnownMetres) return estimate;
        if (!Agreement.Holds(estimate, ofMap)) return null;
        if (HasYaw(estimate)) return estimate with { Pose = ofMap with { Yaw = mount.Yaw } };

        // A steady bend shows only a mix of the yaw and the lever arm, and so the yaw once the lever arm is the map's.
        if (1 / covariance.Inverse().YawYaw <= KnownRadians * KnownRadians) return estimate with { Pose = ofMap };
        return fitsHint ? new(ofMap, Covariance3.FromSigmas(covariance.WorstSigma, InitialPose.LeastYawSigma)) : null;
    }
}
