namespace RadLoc.Gnss;

/// <summary>A point on the WGS 84 ellipsoid, in degrees. It is also the origin of the plane that touches there.</summary>
internal readonly record struct Geodetic(double Latitude, double Longitude)
{
    private const double Radius = 6_378_137, Flattening = 1 / 298.257223563, EccentricitySquared = Flattening * (2 - Flattening);

    /// <summary>One of these points that lies among most of the others, however wild a few are.</summary>
    public static Geodetic Among(IEnumerable<Geodetic> points) =>
        points.OrderBy(point => point.Latitude + point.Longitude).ToList() is var all ? all[all.Count / 2] : default;

    /// <summary>Metres east and north of this point. Within 50 km, distances are right to 30 parts in a million.</summary>
    public Pose2 ToPlane(Geodetic point)
    {
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(Latitude));
        var (sinTurn, cosTurn) = Math.SinCos(double.DegreesToRadians(point.Longitude - Longitude));
        var (fromAxis, height) = point.InMeridian();
        var (ownFromAxis, ownHeight) = InMeridian();
        return new Pose2(fromAxis * sinTurn, cos * (height - ownHeight) - sin * (fromAxis * cosTurn - ownFromAxis), 0);
    }

    /// <summary>The inverse of <see cref="ToPlane"/>.</summary>
    public Geodetic FromPlane(Pose2 point)
    {
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(Latitude));
        var (fromAxis, height) = InMeridian();
        double x = fromAxis - sin * point.Y, y = point.X, z = height + cos * point.Y;

        // Down along the plane's normal to the ellipsoid, which is the smaller root of a quadratic.
        const double Stretch = 1 / (1 - EccentricitySquared);
        double a = cos * cos + Stretch * sin * sin, b = x * cos + Stretch * z * sin;
        double c = x * x + y * y + Stretch * z * z - Radius * Radius, down = c / (b + Math.Sqrt(Math.Max(0, b * b - a * c)));
        (x, z) = (x - down * cos, z - down * sin);
        return new Geodetic(
            double.RadiansToDegrees(Math.Atan2(Stretch * z, double.Hypot(x, y))),
            Math.IEEERemainder(Longitude + double.RadiansToDegrees(Math.Atan2(y, x)), 360));
    }

    /// <summary>In a straight line through the earth.</summary>
    public double MetresTo(Geodetic other)
    {
        var ((r, z), (otherR, otherZ)) = (InMeridian(), other.InMeridian());
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(other.Longitude - Longitude));
        return double.Hypot(double.Hypot(otherR * cos - r, otherR * sin), otherZ - z);
    }

    /// <summary>Metres from the earth's axis, and north of the equator's plane.</summary>
    public (double FromAxis, double Height) InMeridian()
    {
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(Latitude));
        double normal = Radius / Math.Sqrt(1 - EccentricitySquared * sin * sin);
        return (normal * cos, normal * (1 - EccentricitySquared) * sin);
    }
}

/// <summary>Ties a map's frame to the earth.</summary>
/// <param name="Origin">A point within the map.</param>
/// <param name="Frame">The pose of the map's frame in the plane at that point, whose x is east and y north.</param>
internal readonly record struct Datum(Geodetic Origin, Pose2 Frame)
{
    /// <summary>How far the map may lie from the truth on the earth: metres in each coordinate, or 0 if unknown.</summary>
    public double Sigma { get; init; }

    public Geodetic OnEarth(Pose2 inMap) => Origin.FromPlane(Frame * inMap);

    public Pose2 InMap(Geodetic point) => Frame.To(Origin.ToPlane(point));
}
