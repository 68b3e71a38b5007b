using System.Text.Json;
using RadLoc.Gnss;
using static System.FormattableString;

namespace RadLoc.Storage.Exports;

/// <summary>Writes what a GIS needs to place a map on the earth.</summary>
internal static class GeoFiles
{
    /// <summary>RFC 7946: a FeatureCollection with a LineString for each session.</summary>
    public static void WriteGeoJson(Stream stream, IEnumerable<(KeyframeId Id, Geodetic Position)> points) =>
        JsonSerializer.Serialize(stream, new
        {
            type = "FeatureCollection",
            features =
                from point in points
                group point by point.Id.Session into session
                let line = session.Count() > 1 ? session : session.Concat(session)
                select new
                {
                    type = "Feature",
                    properties = new
                    {
                        session = session.Key,
                        first_stamp = Stamps.Format(session.First().Id.StampNs),
                        last_stamp = Stamps.Format(session.Last().Id.StampNs),
                    },
                    geometry = new
                    {
                        type = "LineString",
                        coordinates = line.Select(
                            at => new[] { Math.Round(at.Position.Longitude, 9), Math.Round(at.Position.Latitude, 9) }),
                    },
                },
        });

    /// <summary>An ESRI world file: the step of a column, that of a row, and the middle of the top left pixel.</summary>
    public static string WorldFile(RadarMap.Grid grid, Datum datum)
    {
        double step = grid.MetresPerPixel;
        var (sin, cos) = Math.SinCos(datum.Frame.Yaw);
        Pose2 first = datum.Frame * new Pose2(grid.Left + step / 2, grid.Bottom + (grid.Height - 0.5) * step, 0);
        return string.Concat(new[] { step * cos, step * sin, step * sin, -step * cos, first.X, first.Y }
            .Select(number => Invariant($"{number:F10}\n")));
    }

    /// <summary>GDAL's side file, which names the world file's coordinate system: the plane at the datum.</summary>
    public static string Projection(Datum datum) => Invariant($"""
        <PAMDataset><SRS>PROJCS["RadLoc map",
          GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],
            PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],
          PROJECTION["Orthographic"],
          PARAMETER["latitude_of_origin",{datum.Origin.Latitude:F10}],PARAMETER["central_meridian",{datum.Origin.Longitude:F10}],
          PARAMETER["false_easting",0],PARAMETER["false_northing",0],UNIT["metre",1]]</SRS></PAMDataset>

        """);
}
