using RadLoc.Gnss;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Tests.Trajectories;

[NonParallelizable]
internal sealed class GnssFileTests
{
    private const long StampNs = 1_700_000_000_500_000_000;

    private const string Rostopic = "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.status.status," +
        "field.status.service,field.latitude,field.longitude,field.altitude,field.position_covariance0," +
        "field.position_covariance1,field.position_covariance2,field.position_covariance3,field.position_covariance4," +
        "field.position_covariance_type\n";

    private const string Rtklib = "latitude(deg) longitude(deg)  height(m)   Q  ns   sdn(m)   sde(m)   sdu(m)\n";
    private const string Rmc = "GNRMC,221320.50,A,5530.0000,N,00315.0000,W,19.4,90.0,141123,,,A";

    /// <summary>Each holds the one fix at 55.5 N, 3.25 W, at 22:13:20.5 UTC on 14 November 2023, with this sigma.</summary>
    public static IEnumerable<TestCaseData> Layouts =>
        new (string Name, string Text, double Sigma)[]
        {
            ("plain", "time,latitude,longitude,sigma\n1700000000.5,55.5,-3.25,2\n", 2),
            ("spreadsheet", "Log of the van\r\nLon;Lat;Timestamp (ms)\r\n-3,25;55,5;1700000000500\r\n\r\n", 2.5),
            ("commented header", "# stamp_ns lat_deg lon_deg h_acc\n1700000000500000000 55.5 -3.25 0.5\n", 0.5),
            ("ISO date", "utc,lat,lng\n2023-11-14T23:13:20.5+01:00,55.5,-3.25\n", 2.5),
            ("date and time", "date,time,latitude,longitude,hdop\n2023-11-14,22:13:20.5,55.5,-3.25,2\n", 5),
            ("date between spaces", "time lat lon h_acc[mm]\n2023-11-14 22:13:20.5 55.5 -3.25 20\n", 0.02),
            ("week and seconds", "gps_week,tow,lat,lon\n2288,252818.5,55.5,-3.25\n", 2.5),
            ("sec and nanosec", "header.stamp.sec,header.stamp.nanosec,latitude,longitude\n1700000000,500000000,55.5,-3.25\n",
                2.5),
            ("hemispheres", "time,latitude,ns,longitude,ew\n1700000000.5,55.5,N,3.25,W\n", 2.5),
            ("hemispheres apart", "time,lat,lon,lat_dir,lon_dir\n1700000000.5,55.5,3.25,North,West\n", 2.5),
            ("sigma for each axis",
                "timestamp,latitude,longitude,latitude_sigma,longitude_sigma\n1700000000500000,55.5,-3.25,1,7\n", 5),
            ("covariance in a cell",
                "time,latitude,longitude,position_covariance\n1700000000.5,55.5,-3.25,\"[4, 0, 0, 0, 4, 0, 0, 0, 9]\"\n", 2),
            ("rostopic echo", Rostopic + "1700000000000000000,0,1699999999500000000,gps,-1,1,55.6,-3.3,50,400,0,0,0,400,2\n" +
                "1700000000900000000,1,1700000000500000000,gps,0,1,55.5,-3.25,50,9,0,0,0,9,2\n", 3),
            ("ros2 topic echo", "1700000000,500000000,gps,0,1,55.5,-3.25,50.0,4.0,0.0,0.0,0.0,4.0,0.0,0.0,0.0,9.0,2\n", 2),
            ("MulRan", "1700000000500000000,55.5,-3.25,50,4,0,0,0,4,0,0,0,9\n", 2),
            ("Boreas", "GPSTime,easting,northing,latitude,longitude\n1700000000.5,0,0,0.9686577348568529,-0.05672320068981571\n",
                2.5),
            ("RTKLIB", $"% program   : RTKPOST\n%  GPST  {Rtklib}2023/11/14 22:13:38.500 55.5 -3.25 50.0 1 12 0.02 0.02 0.1\n",
                0.02),
            ("RTKLIB in weeks", $"%  GPST  {Rtklib}2288 252818.500 55.5 -3.25 50.0 5 12 3.0 3.0 9\n", 3),
            ("RTKLIB on UTC", $"%  UTC  {Rtklib}2023/11/14 22:13:20.500 55.5 -3.25 50.0 2 12 0.3 0.3 1\n", 0.3),
            ("GnssLogger",
                "# Raw,utcTimeMillis,TimeNanos\n# Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters,SpeedMps," +
                "AccuracyMeters,BearingDegrees,UnixTimeMillis\nRaw,1700000000000,5\n" +
                "Fix,GPS,55.5,-3.25,50,10,3.8,90,1700000000500\n", 3.8),
            ("NMEA", Nmea("GPGSV,1,1,00", Rmc), 2.5),
            ("NMEA with RTK", Nmea("GNGGA,221320.50,5530.0000,N,00315.0000,W,4,12,0.8,50,M,0,M,,", Rmc), 0.03),
            ("NMEA with sigmas", Nmea(Rmc, "GNGST,221320.50,1,7,1,0,1,7,9"), 5),
            ("GPX", "<?xml version=\"1.0\"?><gpx xmlns=\"http://www.topografix.com/GPX/1/1\"><wpt lat=\"1\" lon=\"2\"/>" +
                "<trk><trkseg><trkpt lat=\"55.5\" lon=\"-3.25\"><time>2023-11-14T22:13:20.5Z</time><hdop>2</hdop></trkpt>" +
                "<trkpt lat=\"5\" lon=\"3\"><time>2023-11-14T22:13:21Z</time><fix>none</fix></trkpt>" +
                "</trkseg></trk></gpx>", 5),
        }.Select(layout => new TestCaseData(layout.Text, layout.Sigma).SetArgDisplayNames(layout.Name));

    [TestCaseSource(nameof(Layouts))]
    public void Fix_is_read_from_each_layout(string text, double sigma)
    {
        GnssFix fix = Read(text).Single();

        Assert.That(fix.StampNs, Is.EqualTo(StampNs));
        Assert.That(new[] { fix.Latitude, fix.Longitude, fix.Sigma }, Is.EqualTo(new[] { 55.5, -3.25, sigma }).Within(1e-9));
    }

    [Test]
    public void NMEA_without_dates_takes_the_day_of_the_drive_and_passes_midnight()
    {
        static string Gga(string time, int quality) => $"GPGGA,{time},3351.000,S,15112.000,E,{quality},08,1.0,5,M,0,M,,";
        string log = Nmea(Gga("235959", 1), Gga("000000", 0), Gga("000001", 1)) + Nmea(Gga("000002", 1)).Replace("3351", "3352");
        using var warnings = new Warnings();

        Assert.That(Read(log).Select(fix => (fix.StampNs / 1_000_000_000, fix.Latitude, fix.Longitude)),
            Is.EqualTo(new[] { (1_700_006_399L, -33.85, 151.2), (1_700_006_401L, -33.85, 151.2) }));
        Assert.That(warnings.Lines, Has.One.Contains("checksum").And.One.Contains("hold no fix"));
    }

    [Test]
    public void RADIATE_has_a_file_for_each_fix([Values("GPS_IMU_Twist.txt", "GPS_IMU_Twist/")] string given)
    {
        using var folder = new TemporaryFolder();
        Directory.CreateDirectory(folder.At("GPS_IMU_Twist"));
        File.WriteAllText(folder.At("GPS_IMU_Twist.txt"), "Frame: 000007 Time: 1700000000.500000000\n");
        File.WriteAllText(folder.At("GPS_IMU_Twist/000007.txt"), "55.5,-3.25,209 \n4,0,0 \n 0,4,0 \n 0,0,9 \n0,0,0,1 \n");

        Assert.That(GnssFile.Read(folder.At(given)), Is.EqualTo([new GnssFix(StampNs, 55.5, -3.25, 2)]));
    }

    [Test]
    public void A_simulator_near_the_origin_is_not_taken_for_radians() =>
        Assert.That(Read("time,lat,lon\n5,0.001,0.002\n").Single().Latitude, Is.EqualTo(0.001));

    [Test]
    public void A_last_row_that_is_cut_short_is_left_out() =>
        Assert.That(Read("time,lat,lon,sigma\n5,55.5,-3.25,1\n6,55.5,-3."), Has.Count.EqualTo(1));

    [Test]
    public void Rows_without_a_fix_are_counted()
    {
        using var warnings = new Warnings();

        Assert.That(Read("time,lat,lon\n1,0,0\n2,,\n3,nan,nan\n4,55,3\n"), Has.Count.EqualTo(1));
        Assert.That(warnings.Lines.Single(), Does.Contain("3 row(s)").And.Contain("line 2"));
    }

    [TestCase("1,55,3\n", "no header")]
    [TestCase("time,lat,lon\n", "holds no fix")]
    [TestCase("time,lat,lon\n1,555000000,30000000\n", "line 2: 555000000, 30000000 is no place")]
    [TestCase("time,lat,lon\n1,55.5N,3W\n", "'55.5N' is no number")]
    [TestCase("date,time,lat,lon\n01/02/2024,10:00:00,55.5,3.5\n", "'01/02/2024 10:00:00' does not give a day")]
    [TestCase("date,time,lat,lon\n2024-02-01,100000.5,55.5,3.5\n", "does not give a day")]
    [TestCase("time,lat,lon\n10:00:00,55.5,3.5\n", "'10:00:00' does not give a day")]
    [TestCase("time,lat,lon\n1700000000,55,5,3,25\n", "Decimal commas")]
    [TestCase("time,lat,lon\n1.7E+09,55.5,3.5\n1.7E+09,55.6,3.5\n1.7E+09,55.7,3.5\n", "rounded")]
    [TestCase("%  GPST  latitude(d'\")  longitude(d'\")\n2023/11/14 22:13:38.500 55 30 0.0 -3 15 0.0\n", "minutes")]
    [TestCase("<gpx><trk><trkseg><trkpt lat=\"1\"", "not valid GPX")]
    [TestCase("<kml/>", "no GPX track point")]
    [TestCase("$GPGGA,1*00\n", "checksum")]
    public void Table_that_cannot_be_used_is_refused_with_the_cause(string text, string cause) =>
        Assert.That(() => Read(text), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    /// <summary>The figures are PROJ's, from +proj=ortho +ellps=WGS84.</summary>
    [Test]
    public void Plane_is_the_orthographic_projection()
    {
        Geodetic origin = new(55, 5), point = new(53 + 48 / 60.0 + 33.82 / 3600, 2 + 7 / 60.0 + 46.38 / 3600);

        Pose2 flat = origin.ToPlane(point);

        Assert.That(new[] { flat.X, flat.Y }, Is.EqualTo(new[] { -189_011.711, -128_640.567 }).Within(0.002));
        Assert.That(origin.FromPlane(flat).MetresTo(point), Is.LessThan(1e-6));
    }

    private static string Nmea(params string[] sentences) =>
        string.Concat(sentences.Select(body => $"${body}*{body.Aggregate(0, (sum, letter) => sum ^ letter):X2}\r\n"));

    private static List<GnssFix> Read(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("fixes.csv"), text);
        return GnssFile.Read(folder.At("fixes.csv"), () => StampNs);
    }
}
