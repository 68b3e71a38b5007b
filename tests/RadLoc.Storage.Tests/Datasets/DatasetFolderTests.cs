using OpenCvSharp;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;

namespace RadLoc.Storage.Tests.Datasets;

public sealed class DatasetFolderTests
{
    private TemporaryFolder _folder;

    [SetUp]
    public void CreateFolder() => _folder = new TemporaryFolder();

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [TestCase("radar/1547131046353776.png", 3779, 400, "oxford")]
    [TestCase("radar/1611676741123456.png", 3371, 400, "boreas")]
    [TestCase("radar/1733239501983835.png", 6859, 400, "boreas-hires")]
    [TestCase("radar/1733239501983835.png", 2856, 400, null)]
    [TestCase("radar/1564718976161407002.png", 3371, 400, null)]
    [TestCase("sensor_data/radar/polar/1564718976161407002.png", 400, 3360, "mulran")]
    [TestCase("polar/1564718976161407002.png", 400, 3360, "mulran")]
    [TestCase("polar_oxford_form/1564718976161407002.png", 3371, 400, "mulran")]
    [TestCase("Navtech_CTS350-X_Radar/1637842717347129.png", 7547, 399, "oord")]
    [TestCase("Radar/Navtech/1724904717761728348.png", 400, 3424, "hercules")]
    [TestCase("navtech/1760456485551626.png", 6859, 400, "fomo")]
    [TestCase("navtech/1760456485551626.png", 2856, 400, null)]
    [TestCase("navtech_polar/000001.PNG", 400, 576, "radiate")]
    public void The_sequence_folder_and_the_scan_folder_name_the_same_sensor(string scan, int width, int height, string? sensor)
    {
        string path = WriteScan("Fahrt über die Brücke/" + scan, width, height), sequence = _folder.At("Fahrt über die Brücke");
        foreach (string input in new[] { sequence, Path.GetDirectoryName(path) + "/" })
            Assert.That(DatasetLayout.Of(input) is { } layout ? (layout.Sensor, layout.Sequence) : default,
                Is.EqualTo((sensor, sequence)));
    }

    [Test]
    public void Boreas_takes_its_calibration_from_the_drive()
    {
        WriteScan("radar/1733239501983835.png", 6859, 400);
        Directory.CreateDirectory(_folder.At("calib"));
        File.WriteAllText(_folder.At("calib/misc_calibrations.yaml"),
            "wheel_radius: 0.35\nradar_offset: -0.25\nradar_doppler_beta: 0.05\n");
        using Drive drive = Open();
        Assert.That((drive.Settings.Input.RangeOffset, drive.Settings.Detector.DopplerBeta), Is.EqualTo((-0.25, 0.05)));
    }

    [TestCase(0, "sensor:=boreas", SweepInstant.Start, 125)]
    [TestCase(249, "sensor:=oxford", SweepInstant.End, 124)]
    [TestCase(300, "sensor:=oxford", SweepInstant.End, 125)]
    [TestCase(0, "stamp_at:=middle", SweepInstant.Middle, 0)]
    public void The_times_in_the_row_headers_beat_a_preset_but_not_the_user(
        int nameMs, string setting, SweepInstant instant, int middleMs)
    {
        const long FirstUs = 1_700_000_000_000_000;
        using Mat image = new(400, 100, MatType.CV_8UC1, Scalar.All(9));
        for (int spoke = 0; spoke < 400; spoke++)
            foreach (var (at, value) in BitConverter.GetBytes(FirstUs + 625 * spoke).Index()) image.Set(spoke, at, value);
        File.WriteAllBytes(_folder.At($"{FirstUs + 1000 * nameMs}.png"), image.ImEncode(".png"));
        using Drive drive = new(
            _folder.Root, DatasetFolder.TryOpen(_folder.Root)!, new UserSettings().With(setting).With("range_resolution:=1"));

        long stampNs = drive.Read().OfType<ScanReading>().Single().Scan.StampNs;

        Assert.That(drive.Settings.Detector.StampAt, Is.EqualTo(instant));
        Assert.That((drive.MiddleOf(stampNs) - 1000 * FirstUs) / 1e6, Is.EqualTo(middleMs).Within(0.5));
    }

    [TestCase("551268035", "25327499", 551_268_035, 25_327_499)]
    [TestCase("551268035", "025327499", 551_268_035, 25_327_499)]
    [TestCase("551268", "025327", 551_268_000, 25_327_000)]
    public void Radiate_fractions_are_nanoseconds_unless_they_were_written_again_as_decimals(
        string first, string second, int firstNs, int secondNs)
    {
        WriteScans(2);
        File.WriteAllText(_folder.At("Navtech_Polar.txt"),
            $"\uFEFFStamps\r\nFrame: 000001 Time: 10.{first}\r\n\r\nframe:\t2\ttime:\t11,{second}\r\n");
        using Drive drive = Open();
        Assert.That(drive.Read().OfType<ScanReading>().Select(reading => reading.Scan.StampNs),
            Is.EqualTo(new[] { 10_000_000_000 + firstNs, 11_000_000_000 + secondNs }));
    }

    [Test]
    public void Stray_files_are_ignored_and_unreadable_scans_are_counted([Values(1, 2, 5)] int threads)
    {
        WriteScans(30);
        foreach (string stray in new[] { ".DS_Store", "._000001.png", "Thumbs.db", "plot1.png",
            "000002 (copy).png", "000001.png", "000020.png" })
            File.WriteAllText(_folder.At("Navtech_Polar/" + stray), "not an image");
        WriteScan("Navtech_Polar/000002.png", 400, 500);
        using Drive drive = Open($"threads:={threads}");

        Assert.That(drive.Read().OfType<ScanReading>().Select(reading => (int)reading.Scan.Spoke(399)[575]),
            Is.EqualTo(Enumerable.Range(1, 30).Except([1, 2, 20])));
        Assert.That(drive.Recording.SkippedScans, Is.EqualTo(3));
    }

    [Test]
    public void The_wrong_sensor_is_an_error_not_a_drive_of_skipped_scans([Values(1, 8)] int scans)
    {
        WriteScans(scans);
        using Drive drive = Open("sensor:=oxford");
        Assert.That(() => drive.Read().ToList(),
            Throws.TypeOf<BadInputException>().With.Message.Contains("Try --sensor radiate"));
    }

    [Test]
    public void Reading_on_allocates_nothing_of_a_scans_size()
    {
        WriteScans(12);
        using Drive drive = Open("threads:=1");
        long[] allocated = [.. drive.Read().Select(_ => GC.GetAllocatedBytesForCurrentThread())];
        Assert.That((allocated[11] - allocated[1]) / 10, Is.LessThan(400 * 576 / 10));
    }

    [Test]
    public void Odometry_is_merged_in_by_its_stamps_and_the_time_offset()
    {
        WriteScans(3);
        File.WriteAllText(_folder.At("odometry.csv"), "100.2 1 0 0\n100.5 2 0 0\n100.7 3 0 0\n101 4 0 0\n102 5 0 0\n145 6 0 0");
        using Drive drive = Open("time_offset:=100", _folder.At("odometry.csv"));
        Assert.That(string.Concat(drive.Read()
            .Select(reading => reading is OdometryReading odometry ? $"{odometry.Pose.X}" : "s")), Is.EqualTo("12s3s4s5"));
    }

    [TestCase(1.4, 1000, true)]
    [TestCase(12, 100, true)]
    [TestCase(70, 1, false)]
    public void Odometry_file_in_a_smaller_unit_is_refused_although_it_mostly_stands(double speed, int perMetre, bool isRefused)
    {
        WriteScans(3);
        File.WriteAllLines(_folder.At("odometry.csv"), Enumerable.Range(0, 400)
            .Select(i => FormattableString.Invariant($"{i * 0.1:F1} {Math.Max(0, i - 340) * 0.1 * speed * perMetre} 0 0")));

        Assert.That(() => Open(odometry: _folder.At("odometry.csv")).Dispose(),
            isRefused ? Throws.TypeOf<BadInputException>().With.Message.Contains("millimetres") : Throws.Nothing);
    }

    private Drive Open(string setting = "threads:=1", string? odometry = null) =>
        new(_folder.Root, DatasetFolder.TryOpen(_folder.Root)!, new UserSettings().With(setting), odometry);

    private void WriteScans(int count)
    {
        for (int frame = 1; frame <= count; frame++) WriteScan($"Navtech_Polar/{frame:000000}.png", 400, 576, frame);
    }

    private string WriteScan(string name, int width, int height, int level = 1)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder.At(name))!);
        using Mat image = new(height, width, MatType.CV_8UC1, Scalar.All(level));
        File.WriteAllBytes(_folder.At(name), image.ImEncode(".png"));
        return _folder.At(name);
    }
}
