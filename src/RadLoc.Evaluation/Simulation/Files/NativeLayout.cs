using RadLoc.Storage;
using RadLoc.Storage.Images;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Simulation;

/// <summary>Writes a drive as the dataset of its sensor would: the same folders, names, index and truth file.</summary>
internal sealed class NativeLayout(SimulatedDrive drive, string folder)
{
    private readonly Row[] _rows =
    [
        .. drive.Truth.Select((truth, i) => new Row(i + 1, drive.StampOf(i), truth.StampNs, truth.Pose * drive.Radar.Mount)),
    ];

    public void Write(Action onScan)
    {
        Func<Row, string> scanPath = drive.Radar.Sensor switch
        {
            "radiate" => Radiate(),
            "oxford" => Oxford(),
            "mulran" => Mulran(),
            "boreas" or "boreas-hires" => Boreas(),
            "oord" => Oord(),
            "hercules" => Hercules(),
            "fomo" => row => $"navtech/{row.StampUs}.png",
            var other => throw new NotSupportedException($"Sensor '{other}' has no layout."),
        };

        // A full disk must surface as itself, not wrapped as Parallel.ForEach would have it.
        Task.WhenAll(_rows.GroupBy(row => row.Frame % Environment.ProcessorCount).Select(share => Task.Run(() =>
        {
            var image = new NativeImage(drive.Radar);
            byte[] power = new byte[drive.Radar.Spokes * drive.Radar.Bins];
            foreach (Row row in share)
            {
                File.WriteAllBytes(Place(scanPath(row)), OpenCvCodec.EncodePng(image.Of(drive.Scan(row.Frame - 1, power))));
                onScan();
            }
        }))).GetAwaiter().GetResult();
    }

    // RADIATE has no pose truth, and prints its nanoseconds without leading zeros.
    private Func<Row, string> Radiate()
    {
        WriteLines("Navtech_Polar.txt", null, row =>
            $"Frame: {row.Frame:D6} Time: {row.StampNs / Stamps.Second}.{row.StampNs % Stamps.Second}");
        return row => $"Navtech_Polar/{row.Frame:D6}.png";
    }

    private Func<Row, string> Oxford()
    {
        WriteLines("radar.timestamps", null, row => $"{row.StampUs} 1");
        const string Header =
            "source_timestamp,destination_timestamp,x,y,z,roll,pitch,yaw,source_radar_timestamp,destination_radar_timestamp";
        WriteLines("gt/radar_odometry.csv", Header, later =>
        {
            if (later.Frame == 1) return null;
            Row earlier = _rows[later.Frame - 2];
            Pose2 zDown = earlier.Radar.To(later.Radar).Mirrored();
            return $"{later.MiddleUs},{earlier.MiddleUs},{zDown.X:F6},{zDown.Y:F6},0,0,0,{zDown.Yaw:F9},{later.StampUs},{earlier.StampUs}";
        });
        return row => $"radar/{row.StampUs}.png";
    }

    private Func<Row, string> Mulran()
    {
        WriteLines("data_stamp.csv", null, row => $"{row.StampNs},radar");
        WriteLines("global_pose.csv", null, row =>
        {
            Pose2 vehicle = row.Radar * DatasetTruth.MulranBaseFromRadar.Inverse();
            var (sin, cos) = Math.SinCos(vehicle.Yaw);
            return $"{row.MiddleNs},{cos:F9},{-sin:F9},0,{vehicle.X:F6},{sin:F9},{cos:F9},0,{vehicle.Y:F6},0,0,1,0";
        });
        return row => $"sensor_data/radar/polar/{row.StampNs}.png";
    }

    private Func<Row, string> Boreas()
    {
        const string Header =
            "GPSTime,easting,northing,altitude,vel_east,vel_north,vel_up,roll,pitch,heading,angvel_z,angvel_y,angvel_x";
        WriteLines("applanix/radar_poses.csv", Header, row =>
        {
            const double Seconds = 0.01;
            Pose2 now = row.Radar, next = drive.TruthAt(row.MiddleNs + Stamps.FromSeconds(Seconds)) * drive.Radar.Mount;
            double east = (next.X - now.X) / Seconds, north = (next.Y - now.Y) / Seconds, zDownRate = -now.To(next).Yaw / Seconds;
            return
                $"{row.MiddleUs},{now.X:F6},{now.Y:F6},0,{east:F6},{north:F6},0,{Math.PI:F9},0,{now.Yaw:F9},{zDownRate:F6},0,0";
        });
        return row => $"radar/{row.StampUs}.png";
    }

    private Func<Row, string> Oord()
    {
        WriteLines("Navtech_CTS350-X_Radar.timestamps", null, row => $"{row.StampUs} 1");
        WriteLines("MicrostrainMIP/gps.csv", "timestamp,utm_northing,utm_easting", row =>
        {
            Pose2 gps = row.Radar * DatasetTruth.OordGpsFromRadar.Inverse();
            return $"{row.MiddleUs},{gps.Y:F6},{gps.X:F6}";
        });
        return row => $"Navtech_CTS350-X_Radar/{row.StampUs}.png";
    }

    private Func<Row, string> Hercules()
    {
        WriteLines("sensor_data/datastamp.csv", null, row => $"{row.StampNs},navtech");
        WriteLines("Navtech_gt.txt", null, row =>
        {
            Pose3 pose = Pose3.From(row.Radar);
            return $"{row.MiddleNs} {pose.X:F6} {pose.Y:F6} 0 0 0 {pose.Qz:F9} {pose.Qw:F9}";
        });
        return row => $"Radar/Navtech/{row.StampNs}.png";
    }

    private void WriteLines(string relativePath, string? header, Func<Row, FormattableString?> line) => File.WriteAllLines(
        Place(relativePath),
        _rows.Select(line).OfType<FormattableString>().Select(FormattableString.Invariant).Prepend(header).OfType<string>());

    private string Place(string relativePath)
    {
        string path = Path.Combine(folder, relativePath);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    /// <summary>A scan, numbered from 1, and the radar's pose at the middle of its sweep.</summary>
    private readonly record struct Row(int Frame, long StampNs, long MiddleNs, Pose2 Radar)
    {
        public long StampUs => StampNs / 1000;

        public long MiddleUs => MiddleNs / 1000;
    }
}
