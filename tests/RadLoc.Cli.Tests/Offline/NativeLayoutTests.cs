using OpenCvSharp;
using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Cli.Tests.Offline;

/// <summary>
/// From each dataset's own layout, with no settings, to the motion between its scans and to its truth. The generated
/// files are written here from the datasets' documentation, and share no constant with the readers.
/// </summary>
public sealed class NativeLayoutTests
{
    private const int Scans = 7;
    private const long StartNs = 1_610_000_000_000_000_000, SweepNs = 250_000_000;

    /// <summary>A left-hand bend, so that a mirrored frame shows.</summary>
    private static readonly Twist2 Motion = new(8, 0, 0.2);
    private static readonly Pose2 UtmFromStart = new(353_000, 4_026_000, 2);

    [TestCase("oxford", "radar/{us}.png", 3768, 0.0438, 0, SweepInstant.Start)]
    [TestCase("oxford-ins", "radar/{us}.png", 3768, 0.0438, 0, SweepInstant.Start)]
    [TestCase("mulran", "sensor_data/radar/polar/{ns}.png", 3360, 0.0596, 0, SweepInstant.End)]
    [TestCase("mulran", "polar_oxford_form/{ns}.png", 3360, 0.0596, 0, SweepInstant.End)]
    [TestCase("boreas", "radar/{us}.png", 3360, 0.0596, -0.31, SweepInstant.Middle)]
    [TestCase("boreas", "radar/{us}.png", 6848, 0.04381, -0.31, SweepInstant.Middle)]
    [TestCase("oord", "Navtech_CTS350-X_Radar/{us}.png", 7536, 0.0432, 0, SweepInstant.Middle)]
    [TestCase("hercules", "Radar/Navtech/{ns}.png", 3424, 0.0438, 0, SweepInstant.Middle)]
    public void A_generated_drive_gives_its_motion_and_its_truth(string dataset, string name, int bins,
        double resolution, double offset, SweepInstant stampAt)
    {
        var radar = new SimulatedRadar
        {
            Bins = bins,
            MetresPerBin = resolution,
            RangeOffset = offset,
            DopplerBeta = dataset == "boreas" ? 0.049 : 0,
            AlternatesChirp = bins == 6848,
        };
        var route = new Route(Enumerable.Range(-20, 60)
            .Select(i => new OdometrySample(StartNs + i * 100_000_000L, Motion.Over(i * 0.1))));
        using var world = new SimulatedDrive(new Scenario { Route = route, Radar = radar });
        using var folder = new TemporaryFolder();
        for (int i = 0; i < Scans; i++)
        {
            long middle = StartNs + i * SweepNs, stamp = middle + SweepNs / 2 * ((int)stampAt - 1);
            string path = folder.At(name.Replace("{ns}", $"{stamp}").Replace("{us}", $"{stamp / 1000}"));
            WriteScan(path, world.ScanAt(PoseAt(middle), Motion, middle), dataset,
                hasHeader: name.Contains("{us}") || name.Contains("oxford_form"));
        }
        WriteTruth(folder, dataset);

        (Pose2 measured, Pose2 truth, long firstMiddleNs) = MotionOf(folder.Root);
        Pose2 exact = Motion.Over((Scans - 1) * 0.25);
        Assert.That(firstMiddleNs, Is.EqualTo(StartNs));

        // OORD gives no heading, and in a bend its antenna does not move the way that the radar faces.
        AssertNear(truth, exact, metres: dataset == "oord" ? 0.3 : 0.005, degrees: dataset == "oord" ? 0.5 : 0.01);
        AssertNear(measured, exact, metres: 0.3, degrees: 0.6);
    }

    [Test]
    public void The_real_Oxford_scans_move_as_their_truth_file_says()
    {
        (Pose2 measured, Pose2 truth, _) = MotionOf(RealData.At("oxford"));
        Assert.That(truth.X, Is.InRange(18, 22));
        AssertNear(measured, truth, metres: 0.6, degrees: 1);
    }

    private static void AssertNear(Pose2 actual, Pose2 expected, double metres, double degrees)
    {
        Assert.That(expected.To(actual).Length, Is.LessThan(metres), $"{actual} against {expected}");
        Assert.That(double.RadiansToDegrees(expected.To(actual).Yaw), Is.Zero.Within(degrees), $"{actual} against {expected}");
    }

    private static (Pose2 Measured, Pose2 Truth, long FirstMiddleNs) MotionOf(string folder)
    {
        using Drive drive = Inputs.Open(folder, new UserSettings().With("threads:=1"));
        using var detector = new LoopDetector(drive.Settings.Detector);
        ScanPose[] poses = [.. new Replay(drive, detector).Detections().Select(detection => detection.Pose!.Value)];
        Trajectory truth = drive.Truth!;
        return (poses[0].Pose.To(poses[^1].Pose), truth.At(poses[0].StampNs)!.Value.To(truth.At(poses[^1].StampNs)!.Value),
            poses[0].StampNs);
    }

    private static Pose2 PoseAt(long stampNs) => Motion.Over((stampNs - StartNs) * 1e-9);

    private static void WriteScan(string path, PolarScan scan, string dataset, bool hasHeader)
    {
        byte[] Header(int spoke) =>
        [
            .. BitConverter.GetBytes(scan.StampNs / 1000 + 625 * (spoke - 199)),
            .. BitConverter.GetBytes((ushort)(dataset == "oord" ? 5000 + spoke : 14 * spoke)),
            (byte)(scan.Bins == 6848 && spoke % 2 == 1 ? 0 : 255),
        ];

        int spokes = dataset == "oord" ? 399 : 400;
        byte[] pixels = [.. Enumerable.Range(0, spokes)
            .SelectMany(spoke => (byte[])[.. hasHeader ? Header(spoke) : [], .. scan.Spoke(spoke)])];
        using Mat rows = Mat.FromPixelData(spokes, pixels.Length / spokes, MatType.CV_8UC1, pixels), image = hasHeader
            ? rows.Clone()
            : rows.T();
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, image.ImEncode(".png", [(int)ImwriteFlags.PngCompression, 0]));
    }

    private static void WriteTruth(TemporaryFolder folder, string dataset)
    {
        // Only Oxford's and Boreas's rows belong to scans. The others have stamps of their own.
        long stepNs = dataset is "oxford" or "boreas" ? SweepNs : 30_000_000;
        void Write(string name, string? header, Pose2 radarFromSensor, Func<long, Pose2, string> row)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder.At(name))!);
            File.WriteAllLines(folder.At(name), Enumerable.Range(-50, 150).Select(i => StartNs + i * stepNs)
                .Select(stamp => row(stamp, UtmFromStart * PoseAt(stamp) * radarFromSensor)).Prepend(header).OfType<string>());
        }

        Pose2 step = Motion.Over(0.25);
        switch (dataset)
        {
            case "oxford":
                Write("gt/radar_odometry.csv",
                    "source_timestamp,destination_timestamp,x,y,z,roll,pitch,yaw,"
                    + "source_radar_timestamp,destination_radar_timestamp",
                    default, (ns, _) =>
                        $"{ns / 1000},{ns / 1000 - 250_000},{step.X},{-step.Y},0,0,0,{-step.Yaw},{ns / 1000 - 125_000},{ns / 1000 - 375_000}");
                break;
            case "oxford-ins":
                Write("gps/ins.csv",
                    "timestamp,ins_status,latitude,longitude,altitude,northing,easting,down,utm_zone,"
                    + "velocity_north,velocity_east,velocity_down,roll,pitch,yaw",
                    new Pose2(-0.99507, 0.0019, -0.005), (ns, p) =>
                        $"{ns / 1000},INS_SOLUTION_GOOD,51.7,-1.2,110,{p.Y},{p.X},-110,30U,0,0,0,0,0,{Math.PI / 2 - p.Yaw}");
                break;
            case "mulran":
                Write("global_pose.csv", null, new Pose2(1.5, -0.04, 0.9 * Math.PI / 180).Inverse(),
                    (ns, p) =>
                        $"{ns},{Math.Cos(p.Yaw)},{-Math.Sin(p.Yaw)},0,{p.X},{Math.Sin(p.Yaw)},{Math.Cos(p.Yaw)},0,{p.Y},0,0,1,19");
                break;
            case "boreas":
                Write("applanix/radar_poses.csv",
                    "GPSTime,easting,northing,altitude,vel_east,vel_north,vel_up,roll,pitch,heading,angvel_z,angvel_y,angvel_x",
                    default, (ns, p) => $"{ns},{p.X},{p.Y},150,0,0,0,3.13,0.01,{p.Yaw},0,0,0");
                break;
            case "oord":
                Write("MicrostrainMIP/gps.csv", "timestamp,utm_northing,utm_easting", new Pose2(-0.7634, 0, 0),
                    (ns, p) => $"{ns / 1000},{p.Y},{p.X}");
                break;
            default:
                Write("Navtech_gt.txt", null, default,
                    (ns, p) => $"{ns} {p.X} {p.Y} 0 0 0 {Math.Sin(p.Yaw / 2)} {Math.Cos(p.Yaw / 2)}");
                break;
        }
    }
}
