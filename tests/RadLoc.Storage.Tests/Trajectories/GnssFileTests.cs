using RadLoc.Gnss;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Tests.Trajectories;

internal sealed class GnssFileTests
{
    [TestCase("time,latitude,longitude,sigma\n1700000000.5,55.5,-3.25,2\n", 2)]
    [TestCase("Log of the van\r\nLon;Lat;Timestamp (ms)\r\n-3,25;55,5;1700000000500\r\n\r\n", GnssFix.UsualSigma)]
    [TestCase("# stamp_ns lat_deg lon_deg h_acc\n1700000000500000000 55.5 -3.25 0.5\n", 0.5)]
    [TestCase("utc,lat,lng\n2023-11-14T22:13:20.5Z,55.5,-3.25\n", GnssFix.UsualSigma)]
    public void Fix_is_read_however_its_table_is_spelled(string text, double sigma) =>
        Assert.That(Read(text), Is.EqualTo([new GnssFix(1_700_000_000_500_000_000, 55.5, -3.25, sigma)]));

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

    private static List<GnssFix> Read(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("fixes.csv"), text);
        return GnssFile.Read(folder.At("fixes.csv"));
    }
}
