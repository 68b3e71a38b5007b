using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;

namespace RadLoc.Storage.Datasets;

/// <summary>Which dataset a folder belongs to, and where that keeps its scans and its truth.</summary>
/// <param name="Sensor">The preset, or null if the layout names none.</param>
/// <param name="Sequence">The folder of the whole drive.</param>
/// <param name="Scans">The folder of the PNG files.</param>
internal sealed record DatasetLayout(string? Sensor, string Sequence, string Scans)
{
    /// <summary>Longer paths first, so that a scan folder is traced back to the right sequence folder.</summary>
    private static readonly (string ScanPath, string? Sensor)[] Known =
    [
        ("Navtech_Polar", "radiate"), ("Navtech_CTS350-X_Radar", "oord"),
        ("sensor_data/radar/navtech", "hercules"), ("Radar/Navtech", "hercules"),
        ("sensor_data/radar/polar_oxford_form", "mulran"), ("sensor_data/radar/polar", "mulran"),
        ("radar/polar_oxford_form", "mulran"), ("radar/polar", "mulran"), ("polar_oxford_form", "mulran"), ("polar", "mulran"),
        ("radar", null), ("navtech", null),
    ];

    private static readonly string[] TruthFiles =
    [
        "gt/radar_odometry.csv", "gps/ins.csv", "global_pose.csv", "applanix/radar_poses.csv", "MicrostrainMIP/gps.csv",
        "Navtech_gt.txt", "PR_GT/Navtech_gt.txt", "truth.tum",
    ];

    private static readonly string[] GnssFiles =
    [
        "gps/gps.csv", "sensor_data/gps.csv", "gps.csv", "applanix/gps_post_process.csv", "MicrostrainMIP/gps.csv",
        "GPS_IMU_Twist.txt",
    ];

    public string? GnssPath => GnssFiles.Select(Find).FirstOrDefault(File.Exists);

    public string Name => Sensor is null ? "folder of PNG scans" : $"{DatasetOf(Sensor)} folder";

    public string? TruthPath =>
        (Sensor == "fomo" ? TruthFiles.Prepend("gt.txt") : TruthFiles).Select(Find).FirstOrDefault(File.Exists);

    /// <summary>Takes the sequence folder or the scan folder. Null if there are no scans in either place.</summary>
    public static DatasetLayout? Of(string folder)
    {
        folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

        // MulRan's Oxford form has the encoder angles, but some copies hold it only in part.
        string? scans = Known.Select(known => Locate(folder, known.ScanPath)).Append(folder)
            .OfType<string>().Where(Directory.Exists)
            .Select(path => (Path: path, ScanFiles.In(path).Count, IsInner: path != folder)).Where(found => found.Count > 0)
            .OrderByDescending(found => (found.IsInner, found.Count)).Select(found => found.Path).FirstOrDefault();
        return scans is null ? null : OfScanFolder(scans);
    }

    public static DatasetLayout OfScanFolder(string scans)
    {
        foreach ((string scanPath, string? named) in Known)
        {
            if (!scans.EndsWith("/" + scanPath, StringComparison.OrdinalIgnoreCase)) continue;
            string sequence = Path.TrimEndingDirectorySeparator(scans[..^scanPath.Length]);
            string? sensor = named
                ?? (scanPath == "radar" ? SensorOfRadarFolder(sequence, scans) : SensorOfNavtechFolder(scans));
            return new DatasetLayout(sensor, sequence, scans);
        }
        return new DatasetLayout(null, scans, scans);
    }

    /// <summary>A path in the sequence folder, in whatever case it has there.</summary>
    public string? Find(string relativePath) => Locate(Sequence, relativePath);

    /// <summary>Oxford and Boreas both call the folder 'radar', and Boreas changed its radar in September 2021.</summary>
    private static string? SensorOfRadarFolder(string sequence, string scans)
    {
        const long BoreasUpgradeUs = 1_632_182_400_000_000;
        if (Locate(sequence, "gt/radar_odometry.csv") is not null) return "oxford";

        List<(decimal Number, string Path)> files = ScanFiles.In(scans);
        decimal stamp = files.Count > 0 ? files[files.Count / 2].Number : 0;
        bool inMicroseconds = Stamps.UnixUnitOf(stamp) == 1_000;
        long? width = WidthOf(files);
        string[] candidates = ["oxford", "boreas", "boreas-hires"];
        string? bySize = candidates.FirstOrDefault(name => Sensors.Sensor.Named(name).Bins[0] + RowHeader.Bytes == width);
        if (bySize is not null && inMicroseconds) return bySize;
        if (Locate(sequence, "applanix") is not null)
            return inMicroseconds && stamp > BoreasUpgradeUs ? "boreas-hires" : "boreas";
        return Locate(sequence, "radar.timestamps") is null ? null : "oxford";
    }

    /// <summary>Anyone may call a folder 'navtech', so FoMo's is told by its images.</summary>
    private static string? SensorOfNavtechFolder(string scans) =>
        WidthOf(ScanFiles.In(scans)) == Sensors.Sensor.Named("fomo").Bins[0] + RowHeader.Bytes ? "fomo" : null;

    private static long? WidthOf(List<(decimal Number, string Path)> files) => files.Skip(files.Count / 2).Concat(files).Take(5)
        .Select(file => ImageDecoder.WidthOf(file.Path)).FirstOrDefault(width => width is not null);

    private static string DatasetOf(string sensor) => sensor switch
    {
        "oxford" => "Oxford Radar RobotCar",
        "mulran" => "MulRan",
        "hercules" => "HeRCULES",
        "fomo" => "FoMo",
        "boreas" or "boreas-hires" => "Boreas",
        _ => sensor.ToUpperInvariant(),
    };

    private static string? Locate(string folder, string relativePath)
    {
        var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        return relativePath.Split('/').Aggregate((string?)folder, (parent, name) =>
            !Directory.Exists(parent) ? null
            : Path.Exists(Path.Combine(parent, name)) ? Path.Combine(parent, name)
            : Directory.EnumerateFileSystemEntries(parent, name, anyCase).Order().FirstOrDefault());
    }
}
