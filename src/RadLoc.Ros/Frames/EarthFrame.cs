using RadLoc.Gnss;

namespace RadLoc.Ros.Frames;

/// <summary>REP 105's frame 'earth': at the earth's centre, with x to the prime meridian and z to the north pole.</summary>
internal static class EarthFrame
{
    public const string Name = "earth";

    /// <summary>The pose of a map's z-up frame. A map has no altitude, so its plane touches the ellipsoid.</summary>
    public static Pose3 PoseOf(Datum datum)
    {
        static Pose3 AboutZ(double degrees) => Pose3.From(new Pose2(0, 0, double.DegreesToRadians(degrees)));
        var (fromAxis, height) = datum.Origin.InMeridian();
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(90 - datum.Origin.Latitude) / 2);

        // Along the meridian to the origin, with x south and z up. A quarter turn then makes x east.
        var southEastUp = new Pose3(fromAxis, 0, height, 0, sin, 0, cos);
        return AboutZ(datum.Origin.Longitude).Then(southEastUp).Then(AboutZ(90)).Then(Pose3.From(datum.Frame));
    }
}
