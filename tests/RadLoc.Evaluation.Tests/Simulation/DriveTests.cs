using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Evaluation.Tests.Simulation;

public class DriveTests
{
    private static readonly SimulatedDrive Drive = new(new Scenario());

    [Test]
    public void A_scan_does_not_depend_on_what_was_rendered_before_or_beside_it()
    {
        byte[][] inOrder = [.. Enumerable.Range(0, 8).Select(i => Drive.Scan(40 * i).Power.ToArray())];
        using var again = new SimulatedDrive(new Scenario());

        Parallel.For(0, 8, i => Assert.That(again.Scan(40 * (7 - i)).Power.Span.SequenceEqual(inOrder[7 - i])));
    }

    [Test]
    public void Another_seed_is_another_world_and_another_day_only_other_cars()
    {
        Shape[] first = [.. Drive.World.Near(default, 100, parking: 1)], later = [.. Drive.World.Near(default, 100, parking: 2)];

        Assert.That(first.Where(IsCar), Is.Not.Empty);
        Assert.That(first.Where(IsCar).Intersect(later), Is.Empty);
        Assert.That(later.Where(shape => !IsCar(shape)), Is.EqualTo(first.Where(shape => !IsCar(shape))));
        Assert.That(World.Around(2, Town.Route()).Near(default, 100, parking: 1).Intersect(first), Is.Empty);

        static bool IsCar(Shape shape) => shape.Material == Material.Car || shape.Material == Material.Van;
    }

    [Test]
    public void The_town_comes_back_the_same_way_and_in_the_opposite_lane_at_full_speed()
    {
        Route route = Town.Route(15);
        Pose2 first = route.Along(100);
        Pose2 sameWay = first.To(route.Along(Town.SameWayFrom + 100)),
            opposite = first.To(route.Along(Town.OppositeLaneFrom + 100));

        Assert.That(sameWay.Length, Is.LessThan(2));
        Assert.That(sameWay.Yaw, Is.Zero.Within(0.05));
        Assert.That(opposite.Y, Is.EqualTo(3.5).Within(0.7));
        Assert.That(Math.Abs(opposite.Yaw), Is.EqualTo(Math.PI).Within(0.05));
        Assert.That(route.MetresAt(route.EndNs) - route.MetresAt(route.EndNs - 10_000_000_000), Is.EqualTo(150).Within(0.1));
    }

    [Test]
    public void Nothing_stands_on_a_route_that_crosses_itself_and_comes_back_metres_off()
    {
        var route = new Route(Enumerable.Range(0, 1300).Select(i =>
        {
            double t = i / 100.0;
            var pose =
                new Pose2(150 * Math.Sin(t), 60 * Math.Sin(2 * t) + t, Math.Atan2(120 * Math.Cos(2 * t) + 1, 150 * Math.Cos(t)));
            return new OdometrySample(i * 250_000_000L, pose);
        }));
        World world = World.Around(3, route);

        double[] nearest = [.. Enumerable.Range(0, (int)route.Metres / 3).Select(i => route.Along(3 * i))
            .Select(pose => world.Near(pose, 40, parking: 0).Min(shape => Distance(shape, pose)))];

        Assert.That(nearest.Min(), Is.GreaterThan(1.2));
        Assert.That(nearest.Average(), Is.LessThan(10));

        static double Distance(Shape shape, Pose2 pose)
        {
            Pose2 local = shape.Centre.To(pose);
            return double.Hypot(Math.Max(Math.Abs(local.X) - shape.HalfLength, 0), local.Y);
        }
    }

    [Test]
    public void A_route_that_stands_spins_and_jumps_can_be_rendered()
    {
        var random = new Random(1);
        var route = new Route(Enumerable.Range(0, 40).Select(i => new OdometrySample(
            i * 250_000_000L, i < 5 ? default : new Pose2(random.Next(60), random.Next(60), random.NextDouble() * 6 - 3))));
        using var drive = new SimulatedDrive(new Scenario { Route = route, World = Drive.World });

        Assert.That(drive.Read(new Settings()).OfType<ScanReading>().Count(), Is.EqualTo(40));
    }

    [Test]
    public void Odometry_has_its_own_rate_and_phase_and_is_exact_without_drift()
    {
        var odometry = new DriftingOdometry { RateHz = 50, PhaseSeconds = 0.007, Drift = 0 };
        using var drive = new SimulatedDrive(new Scenario { World = Drive.World, Odometry = odometry });
        OdometrySample first = drive.Odometry[0], last = drive.Odometry[^1];

        Assert.That(drive.Odometry[1].StampNs - first.StampNs, Is.EqualTo(20_000_000));
        Assert.That((drive.StampOf(0) - first.StampNs) % 20_000_000, Is.EqualTo(13_000_000));
        Assert.That(drive.TruthAt(first.StampNs).To(drive.TruthAt(last.StampNs)).To(last.Pose).Length, Is.LessThan(1e-6));
    }

    [Test]
    public void Odometry_drifts_by_about_one_percent()
    {
        Pose2 start = Drive.Truth.First().Pose;
        double worst = Drive.Truth.Zip(Drive.Odometry, (truth, odometry) => start.To(truth.Pose).To(odometry.Pose).Length).Max();

        Assert.That(worst / Drive.Scenario.Route.Metres, Is.InRange(0.003, 0.03));
    }

    [Test]
    public void A_gyro_sums_to_the_turn_on_the_spot_with_its_own_errors()
    {
        Route spin = Driver.Timed(default, (0, 0, 0), (1, 0, 0), (2, 0, 2), (8, 0, 2), (9, 0, 0), (10, 0, 0));
        var gyro = new SimulatedGyro { Bias = 0.01, ScaleError = 0.02, NoiseDensity = 0.001 };
        using var drive = new SimulatedDrive(new Scenario { Route = spin, World = Drive.World, Gyro = gyro });
        double[] rates = [.. drive.Gyro.Select(sample => sample.YawRate)];

        Assert.That(spin.Metres, Is.Zero);
        Assert.That(rates.Sum() / 50, Is.EqualTo(14 * 1.02 + 0.01 * rates.Length / 50).Within(0.01));
        Assert.That(Math.Sqrt(rates[150..400].Average(rate => Math.Pow(rate - 2.05, 2))), Is.EqualTo(0.00707).Within(15).Percent);
    }

    [Test]
    public void A_queue_stands_until_the_vehicle_joins_it_and_then_keeps_its_place_beside_it()
    {
        Site site = Site.Named("queue", 1);
        static long Ns(int seconds) => Town.StartNs + seconds * 1_000_000_000L;
        Pose2 Lorry(int seconds) => site.Convoy!.At(Ns(seconds), key: 1).First().Centre;
        Pose2 Seen(int seconds) => site.Days[0].At(Ns(seconds)).To(Lorry(seconds));

        Assert.That(Lorry(5), Is.EqualTo(Lorry(0)));
        Assert.That(Lorry(13).To(Lorry(30)).Length, Is.GreaterThan(80));
        Assert.That(Seen(13).To(Seen(30)).Length, Is.LessThan(1e-6));
    }

    [TestCase(SweepInstant.Start, 0)]
    [TestCase(SweepInstant.Middle, 125)]
    [TestCase(SweepInstant.End, 250)]
    public void Scans_are_stamped_at_the_chosen_instant_and_the_settings_say_so(SweepInstant instant, int milliseconds)
    {
        var radar = new SimulatedRadar { StampAt = instant, Mount = new Pose2(1.5, 0, 0.5), DopplerBeta = 0.049 };
        using var drive = new SimulatedDrive(new Scenario { World = Drive.World, Radar = radar, ToMetres = 10 });
        Settings settings = new UserSettings().Resolve(drive.ImpliedSettings);

        long[] stamps = [.. drive.Read(settings).OfType<ScanReading>().Select(reading => reading.Scan.StampNs - Town.StartNs)];

        Assert.That(
            stamps,
            Is.EqualTo(new[] { milliseconds, milliseconds + 250, milliseconds + 500 }.Select(ms => ms * 1_000_000L)));
        Assert.That(settings.Detector, Is.EqualTo(radar.Options));
    }
}
