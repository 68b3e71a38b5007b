using System.Xml;
using System.Xml.Linq;
using RadLoc.Storage.Datasets;
using Serilog;

namespace RadLoc.Storage.Trajectories;

/// <summary>Reads GNSS fixes from a table, a dataset's own file, a dump of NavSatFix, an NMEA log or a GPX track.</summary>
internal static class GnssFile
{
    private const string Place = "latitude,longitude,altitude,cov0,cov1,cov2,cov3,cov4,cov5,cov6,cov7,cov8";

    /// <summary>In the order of their stamps. Rows without a fix are counted in a warning.</summary>
    /// <param name="path">Its content tells its format.</param>
    /// <param name="driveNs">An instant of the drive, for an NMEA log that has times of day and no date.</param>
    public static List<GnssFix> Read(string path, Func<long?>? driveNs = null)
    {
        StampedTable table = Radiate(path) ?? Gpx(path)
            ?? StampedTable.Open(path, header => new FixColumns(header).Exist, ImpliedHeader)
            ?? NmeaLog.Open(path, driveNs)
            ?? throw new BadInputException($"{path} has no header that names a time, and a latitude and a longitude in decimal " +
                "degrees. Give NMEA as it was logged, GPX, or CSV with a header such as time,latitude,longitude,sigma.");
        if (table.Header.Titles.Any(title => title.Contains("(d'")))
            throw new BadInputException($"{path} has degrees, minutes and seconds. Give decimal degrees.");

        var columns = new FixColumns(table.Header);
        List<GnssFix> fixes = table.Read("fix", columns.FixIn).ConvertAll(row => row.Value with { StampNs = row.StampNs });
        if (!(columns.AreRadians ?? SeemRadians(table, fixes))) return fixes;
        fixes = fixes.ConvertAll(fix =>
            fix with { Latitude = double.RadiansToDegrees(fix.Latitude), Longitude = double.RadiansToDegrees(fix.Longitude) });
        return fixes.TrueForAll(fix => fix.IsValid)
            ? fixes
            : throw new BadInputException($"{path} has angles that are too large for the radians that its header names.");
    }

    /// <summary>
    /// As degrees these would lie in the open sea off West Africa. A simulator's fixes lie much nearer to 0, 0.
    /// </summary>
    private static bool SeemRadians(StampedTable table, List<GnssFix> fixes)
    {
        const double NearOrigin = 0.1;
        if (fixes.Exists(fix => Math.Abs(fix.Latitude) > Math.PI / 2 || Math.Abs(fix.Longitude) > Math.PI)
            || double.Hypot(fixes[0].Latitude, fixes[0].Longitude) < NearOrigin)
            return false;
        if (!table.Header.Titles.Contains("GPSTime"))
        {
            Log.Warning("{Path} is taken to be in radians, as Boreas's files are. If it is in degrees, head the columns " +
                "latitude_deg and longitude_deg", table.Path);
        }
        return true;
    }

    /// <summary>MulRan's and HeRCULES's gps.csv, whose covariance is symmetric, and <c>ros2 topic echo --csv</c>.</summary>
    private static string? ImpliedHeader(string[] row) => row.Length switch
    {
        13 when row[5] == row[7] && row[6] == row[10] => $"time,{Place}",
        18 when !Cells.IsNumber(row[2]) => $"sec,nanosec,frame,status,service,{Place},type",
        _ => null,
    };

    /// <summary>An index of stamps, beside a folder with a file for each fix. Its first four lines hold a NavSatFix.</summary>
    private static StampedTable? Radiate(string path)
    {
        string folder = Path.ChangeExtension(Path.TrimEndingDirectorySeparator(path), null);
        if (Path.GetFileName(folder) != "GPS_IMU_Twist") return null;
        return new StampedTable(path, new TableHeader($"time_ns,{Place}".Split(',')),
            from frame in RadiateIndex.Read($"{folder}.txt").Index()
            let file = Path.Combine(folder, $"{frame.Item.Key:000000}.txt")
            let cells = File.Exists(file) ? TextFile.Lines(file).Take(4).SelectMany(line => Cells.Split(line, ',')) : []
            select (frame.Index + 1L, (string[])[$"{frame.Item.Value}", .. cells]));
    }

    private static StampedTable? Gpx(string path)
    {
        // A GPX file may be one long line, so only its start is looked at as text.
        char[] start = new char[256];
        using (StreamReader text = FileErrors.Reading(path, () => File.OpenText(path)))
            FileErrors.Reading(path, () => text.Read(start));
        return start.AsSpan().TrimStart() is ['<', ..]
            ? new StampedTable(path, new TableHeader(["time", "lat_deg", "lon_deg", "hdop", "fix"]), TrackPoints(path))
            : null;
    }

    private static List<(long, string[])> TrackPoints(string path)
    {
        const long MostCharacters = 1 << 28;
        try
        {
            using FileStream file = FileErrors.Reading(path, () => File.OpenRead(path));
            using var xml = XmlReader.Create(file, new XmlReaderSettings { MaxCharactersInDocument = MostCharacters });
            List<(long, string[])> rows = [];
            while (xml.Read())
            {
                if (xml is not { NodeType: XmlNodeType.Element, LocalName: "trkpt" }) continue;
                long line = ((IXmlLineInfo)xml).LineNumber;
                using XmlReader inner = xml.ReadSubtree();
                var point = XElement.Load(inner);
                string Value(string name) =>
                    (point.Attribute(name)?.Value ?? point.Element(point.Name.Namespace + name)?.Value ?? "").Trim();
                rows.Add((line, [Value("time"), Value("lat"), Value("lon"), Value("hdop"), Value("fix")]));
            }
            return rows.Count > 0 ? rows : throw new BadInputException($"{path} is XML, but holds no GPX track point (trkpt).");
        }
        catch (XmlException error)
        {
            throw new BadInputException($"{path} is not valid GPX: {error.Message}", error);
        }
    }
}
