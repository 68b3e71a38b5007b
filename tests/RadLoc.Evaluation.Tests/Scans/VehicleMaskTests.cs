using System.Numerics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Tests.Simulation;
using RadLoc.Scans;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Sensors;
using BandDescriber = RadLoc.Places.BandDescriber;
using Echo = RadLoc.Scans.Echo;

namespace RadLoc.Evaluation.Tests.Scans;

/// <summary>The mask against simulated vehicles, whose body and hidden sector are known.</summary>
public class VehicleMaskTests
{
    private static readonly Route Straight = Line(metresASecond: 10);
    private static readonly World Street = World.Around(7, Districts.Varied, Straight);

    [TestCase("radiate", 16, 180)]
    [TestCase("radiate", 25, 0)]
    [TestCase("oxford", 7, -70)]
    public void The_body_is_masked_from_the_third_scan_on(string sensor, double metres, double degrees)
    {
        var radar = SimulatedRadar.Of(Sensor.Named(sensor)) with
        {
            Vehicle = new Vehicle { BodyMetres = metres, Bearing = double.DegreesToRadians(degrees) },
        };

        // On open ground, the only strong echoes near the radar are the body's.
        var far = Street.Where(place => Math.Abs(place.Y) > 45);
        PolarScan[] scans = Scans(new Scenario { Radar = radar, World = far, HasTraffic = false }, 30);
        Sweep[] masked = Masked(scans);

        int before = scans.Skip(2).Sum(scan => Plain(scan).Count(IsNear));
        int after = masked.Skip(2).Sum(sweep => sweep.Echoes.Count(IsNear));
        Assert.That(before / 28, Is.GreaterThan(60));
        Assert.That(after, Is.LessThan(before / 5));

        bool IsNear(Echo echo) => echo.Range < metres + 1 && echo.Strength > 40;
    }

    [TestCase(120, 180, 0)]
    [TestCase(180, 170, 0)]
    [TestCase(60, 10, 0)]
    [TestCase(100, 90, 9)]
    public void A_hidden_sector_is_found_where_it_is(double width, double bearing, double bodyMetres)
    {
        var vehicle = new Vehicle
        {
            HiddenRadians = double.DegreesToRadians(width),
            Bearing = double.DegreesToRadians(bearing),
            BodyMetres = bodyMetres,
        };

        Sweep last = Masked(Scans(new Scenario { Radar = new SimulatedRadar { Vehicle = vehicle } }, 15))[^1];

        double[] offCentre = [.. Enumerable.Range(0, 64).Where(sector => (last.HiddenSectors >> sector & 1) == 1)
            .Select(sector => Math.Abs(Math.IEEERemainder((sector + 0.5) * 360 / 64 - bearing, 360)))];
        Assert.That(offCentre, Has.Length.AtLeast(width / 360 * 64 - 3));
        Assert.That(offCentre, Is.All.LessThan(width / 2 + 3));
    }

    [Test]
    public void A_street_a_tunnel_and_the_view_from_a_parked_vehicle_keep_their_echoes()
    {
        Scenario[] scenarios =
        [
            new() { HasTraffic = false },
            new() { World = World.Around(1, [District.Corridor], Straight), HasTraffic = false },
            new() { Route = Line(metresASecond: 0), Weather = Weather.Rain },
        ];
        foreach (PolarScan[] scans in scenarios.Select(scenario => Scans(scenario, 40)))
        {
            foreach (var (scan, sweep) in scans.Zip(Masked(scans)))
            {
                Assert.That(Plain(scan).Except(sweep.Echoes).Count(), Is.AtMost(20));
                Assert.That(BitOperations.PopCount(sweep.HiddenSectors), Is.Zero);
            }
        }
    }

    [Test]
    public void The_bands_are_nearer_those_of_a_clear_view()
    {
        var radar = new SimulatedRadar { Vehicle = new Vehicle { BodyMetres = 15, HiddenRadians = 1.6 } };
        PolarScan[] clear = Scans(new Scenario(), 20), obstructed = Scans(new Scenario { Radar = radar }, 20);
        var (bands, mask) = (new BandDescriber(new DetectorOptions()), new VehicleMask());

        float[][] mended = [.. obstructed.Select(scan => bands.Describe(mask.Apply(scan, []).InView))];

        Assert.That(Error(mended), Is.LessThan(0.6 * Error([.. obstructed.Select(bands.Describe)])));

        double Error(float[][] found) =>
            Enumerable.Range(10, 10).Sum(i => bands.Describe(clear[i]).Zip(found[i], (a, b) => Math.Abs(a - b)).Sum());
    }

    [Test]
    public void The_radars_own_odometry_is_not_held_still_by_the_body()
    {
        PolarScan[] scans = Scans(new Scenario { Radar = new SimulatedRadar { Vehicle = new Vehicle { BodyMetres = 25 } } }, 30);

        var run = new DetectorRun(
            scans.Select(scan => new ScanReading(scan)), new DetectorOptions { Odometry = OdometrySource.Internal });

        Keyframe[] last = [.. run.Places.Select(place => place.Keyframe).TakeLast(21)];
        Assert.That(last[0].Pose.To(last[^1].Pose).Length, Is.EqualTo(50).Within(1));
    }

    private static Route Line(double metresASecond) =>
        new([new(Town.StartNs, default), new(Town.StartNs + 30_000_000_000, new Pose2(30 * metresASecond, 0, 0))]);

    /// <summary>Along the street, unless the scenario has another world, or stands still.</summary>
    private static PolarScan[] Scans(Scenario scenario, int count)
    {
        using var drive = new SimulatedDrive(
            scenario with { World = scenario.World ?? Street, Route = scenario.Route.Metres > 0 ? Straight : scenario.Route });
        return [.. Enumerable.Range(0, count).Select(i => drive.Scan(i + (drive.Scenario.Route.Metres > 0 ? 20 : 0)))];
    }

    private static Sweep[] Masked(PolarScan[] scans)
    {
        var mask = new VehicleMask();
        return [.. scans.Select(scan => mask.Apply(scan, []).Sweep)];
    }

    private static List<Echo> Plain(PolarScan scan)
    {
        List<Echo> echoes = [];
        new EchoFinder().Find(scan, echoes);
        return echoes;
    }
}
