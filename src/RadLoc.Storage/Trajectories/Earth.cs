using RadLoc.Gnss;

namespace RadLoc.Storage.Trajectories;

/// <summary>Takes positions on the WGS 84 ellipsoid to metres east and north.</summary>
internal static class Earth
{
    private const double Radius = 6_378_137, Flattening = 1 / 298.257223563, EccentricitySquared = Flattening * (2 - Flattening);

    /// <summary>Grid coordinates can be as far from their origin, but never with kilometres of height.</summary>
    public static bool IsCentred(Pose3 position) =>
        Math.Abs(position.Z) > 10_000 && double.Hypot(double.Hypot(position.X, position.Y), position.Z) is > 6.35e6 and < 6.39e6;

    /// <summary>Degrees, from earth-centred coordinates. Near the ground two steps give a millimetre.</summary>
    public static (double Latitude, double Longitude) Geographic(Pose3 centred)
    {
        double fromAxis = double.Hypot(centred.X, centred.Y);
        double latitude = Math.Atan2(centred.Z, fromAxis * (1 - EccentricitySquared));
        for (int step = 0; step < 2; step++)
            latitude = Math.Atan2(centred.Z + EccentricitySquared * Normal(latitude) * Math.Sin(latitude), fromAxis);
        return (double.RadiansToDegrees(latitude), double.RadiansToDegrees(Math.Atan2(centred.Y, centred.X)));
    }

    /// <summary>
    /// Positions on the plane that touches the Earth at the whole degrees nearest to the first. Drives of one town thus share a
    /// frame, and lengths there are true to 0.01 %.
    /// </summary>
    public static Pose2[] Flattened(IReadOnlyList<(double Latitude, double Longitude)> places)
    {
        var origin = new Geodetic(Math.Round(places[0].Latitude), Math.Round(places[0].Longitude));
        return [.. places.Select(place => origin.ToPlane(new Geodetic(place.Latitude, place.Longitude)))];
    }

    private static double Normal(double latitude) =>
        Radius / Math.Sqrt(1 - EccentricitySquared * Math.Pow(Math.Sin(latitude), 2));
}
