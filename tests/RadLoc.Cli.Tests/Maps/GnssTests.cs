using System.Text.Json;
using RadLoc.Evaluation.Simulation;
using RadLoc.Gnss;
using RadLoc.Storage;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Trajectories;
using static System.FormattableString;
using static RadLoc.Cli.Tests.Maps.MapCommandTests;

namespace RadLoc.Cli.Tests.Maps;

[Parallelizable]
internal sealed class GnssTests
{
    private TemporaryFolder _folder;
    private Trajectory _truth;

    [OneTimeSetUp]
    public void SimulateADrive()
    {
        _folder = new TemporaryFolder();
        Succeed("simulate", "--out", _folder.At("drive"), "--to", "130");
        _truth = TrajectoryFile.Read(_folder.At("drive/truth.tum"), new()).Trajectory;
    }

    [OneTimeTearDown]
    public void Delete() => _folder.Dispose();

    [Test]
    public void Noisy_wild_and_missing_fixes_put_the_trajectory_within_70_centimetres_of_the_world()
    {
        List<double> errors = [];
        foreach (int seed in Enumerable.Range(1, LongRun.IsOn ? 10 : 1))
        {
            using var drive = new SimulatedDrive(new Scenario { Seed = seed });
            List<GnssFix> fixes = drive.Fixes(seed);
            fixes.RemoveRange(fixes.Count * (seed % 4) / 4, fixes.Count / 4);
            using var map = SiteMap.OpenToWrite(_folder.At($"town-{seed}.radloc"), drive.Radar.Options);
            using LoopDetector detector = map.CreateDetector();

            detector.Play(drive.Readings(fixes));

            var poses = map.Optimize();
            Datum datum = map.File.ReadDatums().Values.Single();
            errors.Add(Math.Sqrt(poses.Average(
                at => Math.Pow(datum.OnEarth(at.Value).MetresTo(Driving.World.OnEarth(drive.TruthAt(at.Key.StampNs))), 2))));
        }
        TestContext.Out.WriteLine($"RMS in metres: {string.Join(' ', errors.Select(error => $"{error:F2}"))}");
        Assert.That(Math.Sqrt(errors.Average(error => error * error)), Is.LessThan(0.7));
    }

    [Test]
    public void Run_with_a_file_of_fixes_writes_geojson_and_a_map_whose_grid_lies_on_the_earth()
    {
        string map = _folder.At("placed.radloc");

        Succeed("run", _folder.At("drive"), "--gnss", Fixes(), "--map", map, "--out", _folder.At("mapped"));
        Succeed("run", _folder.At("drive"), "--map", map, "--out", _folder.At("localised"), "-p", "localize:=true");
        Succeed("map", "export", map, "--out", _folder.At("export"));

        Geodetic end = Driving.World.OnEarth(_truth.Poses[^1].Pose);
        foreach (string folder in (string[])["mapped", "localised", "export"])
        {
            using var json = JsonDocument.Parse(File.ReadAllText(_folder.At($"{folder}/trajectory.geojson")));
            JsonElement last = json.RootElement.GetProperty("features").EnumerateArray().Single().GetProperty("geometry")
                .GetProperty("coordinates").EnumerateArray().Last();
            Assert.That(new Geodetic(last[1].GetDouble(), last[0].GetDouble()).MetresTo(end), Is.LessThan(0.5), folder);
        }
        double[] world = [.. File.ReadLines(_folder.At("export/map.pgw")).Select(double.Parse)];
        Assert.That(Math.Atan2(world[1], world[0]), Is.EqualTo(Driving.World.Frame.Yaw + _truth.Poses[0].Pose.Yaw).Within(0.02));
        Assert.That(Succeed("map", "info", map), Does.Match(@"datum: +latitude 55\.91"));
    }

    [Test]
    public void Fixes_on_another_clock_are_not_used_in_silence()
    {
        Radloc.Outcome outcome = Radloc.Run("run", _folder.At("drive"), "--gnss", Fixes(3600), "--out", _folder.At("late"));

        Assert.That(outcome.Errors, Does.Contain("No GNSS fix is stamped near a scan"));
    }

    [Test]
    public void Run_that_localises_in_another_town_writes_no_pose_and_says_so()
    {
        string map = TownMaps.Record(_folder.At("elsewhere.radloc"), TownMaps.Elsewhere);

        Radloc.Outcome outcome =
            Radloc.Run("run", _folder.At("drive"), "--map", map, "--out", _folder.At("lost"), "-p", "localize:=true");

        Assert.That(outcome.Errors, Does.Contain("No scan was localised"));
        Assert.That(File.ReadLines(_folder.At("lost/trajectory.tum")), Has.All.StartWith("#"));
    }

    /// <summary>Exact ones.</summary>
    private string Fixes(int lateSeconds = 0)
    {
        string path = _folder.At($"fixes-{lateSeconds}.csv");
        File.WriteAllLines(path, [
            "time,latitude,longitude,sigma",
            .. from pose in _truth.Poses
               let at = Driving.World.OnEarth(pose.Pose)
               let stamp = Stamps.Format(pose.StampNs + lateSeconds * Driving.Second)
               select Invariant($"{stamp},{at.Latitude},{at.Longitude},0.1")]);
        return path;
    }
}
