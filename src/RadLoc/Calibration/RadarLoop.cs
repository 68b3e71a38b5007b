using RadLoc.Places;

namespace RadLoc.Calibration;

/// <summary>A loop as it was measured, between the two radars, so that a later calibration can be applied to it.</summary>
internal sealed class RadarLoop(Place match, Place query, UncertainPose radars)
{
    private readonly Place _match = Bare(match), _query = Bare(query);

    /// <summary>The pose between the two vehicles.</summary>
    /// <param name="calibrationOf">A session's better calibration, or null if it has none.</param>
    public UncertainPose Under(Func<Guid, RadarCalibration?> calibrationOf)
    {
        // The Doppler shift that was left in a place made its radar seem further along its way.
        (Place Place, Pose2 Ahead) Corrected(Place place)
        {
            Place now = place.Under(calibrationOf(place.Keyframe.Id.Session));
            double beta = now.Deskewing.DopplerBeta - place.Deskewing.DopplerBeta;
            return (now, (place.Deskewing.Velocity with { Yaw = 0 }).Over(beta));
        }
        var (older, newer) = (Corrected(_match), Corrected(_query));
        return PlaceCalibration.BetweenVehicles(older.Place, newer.Place, older.Ahead * radars * newer.Ahead.Inverse());
    }

    private static Place Bare(Place place) => place with { Bands = [], Signature = [], Rings = [], Peaks = [], Image = [] };
}
