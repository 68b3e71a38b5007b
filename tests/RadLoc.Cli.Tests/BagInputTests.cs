using RadLoc.Cli.Tests.Live;
using RadLoc.Cli.Tests.Maps;
using RadLoc.Ros.Bags.Writing;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Playing;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests;

internal sealed class BagInputTests
{
    [Test]
    public void Real_drive_as_a_bag_gives_the_loops_of_its_folder()
    {
        using TemporaryFolder folder = new();
        string city = RealData.At("radiate-city"), odometry = Path.Combine(city, "odometry.tum");
        using (Drive drive = Inputs.Open(city, new UserSettings(), odometry)) Record(folder.At("bag"), drive.Read());

        Radloc.Run("run", city, "--odometry", odometry, "--out", folder.At("from-folder"));
        Radloc.Run("run", folder.At("bag"), "--sensor", "radiate", "--out", folder.At("from-bag"));

        Assert.That(Loops(folder.At("from-bag")), Has.Count.GreaterThan(20).And.EqualTo(Loops(folder.At("from-folder"))));
    }

    [Test]
    public void Bag_of_bare_images_needs_a_sensor_and_says_which()
    {
        using TemporaryFolder folder = new();
        Record(folder.At("bag"), Roundabout.Small.Readings);

        Radloc.Outcome bare = Radloc.Run("run", folder.At("bag"), "--out", folder.At("out"));
        Radloc.Outcome named = Radloc.Run("run", folder.At("bag"), "--sensor", "radiate", "--out", folder.At("out"));

        Assert.That((bare.ExitCode, named.ExitCode), Is.EqualTo((2, 0)), bare.Errors + named.Errors);
        Assert.That(bare.Errors, Does.Contain("--sensor radiate").And.Not.Contain("Exception"));
        Assert.That(Loops(folder.At("out")), Has.Count.GreaterThan(5));
    }

    [Test]
    public void Fixes_of_a_bag_are_used_unless_that_is_switched_off()
    {
        using TemporaryFolder folder = new();
        Record(folder.At("bag"), TownMaps.Street.Readings(TownMaps.Street.Fixes(1).ConvertAll(fix => fix with { Sigma = 1.5 })));

        Radloc.Run("run", folder.At("bag"), "--sensor", "radiate", "--out", folder.At("with"));
        Radloc.Run("run", folder.At("bag"), "--sensor", "radiate", "--out", folder.At("without"), "-p", "use_gnss:=false");

        Assert.That(File.ReadAllText(folder.At("with/trajectory.geojson")), Does.Match(@"\[-3\.32\d+,55\.91\d+\]"));
        Assert.That(
            Directory.GetFiles(folder.At("without")).Select(Path.GetExtension),
            Has.Some.EqualTo(".tum").And.None.EqualTo(".geojson"));
    }

    /// <summary>Stamps and pose. Session ids differ from run to run.</summary>
    private static List<string> Loops(string results) =>
        [.. File.ReadLines(Path.Combine(results, "loops.csv")).Skip(1).Select(line => string.Join(',', line.Split(',')[..6]))];

    private static void Record(string path, IEnumerable<Reading> readings) => BagWriter.Create(path, bag =>
    {
        ScanImages images = new(new Settings());
        foreach (Reading reading in readings)
        {
            if (reading is ScanReading { Scan: var scan }) bag.Write("/radar/polar", images.Of(scan, "radar"), scan.StampNs);
            if (reading is FixReading { Fix: var fix }) bag.Write("/gps/fix", NavSatFix.From(fix), fix.StampNs);
            if (reading is OdometryReading pose) bag.Write("/odom", OdometryMessage.From(pose), pose.StampNs);
        }
    });
}
