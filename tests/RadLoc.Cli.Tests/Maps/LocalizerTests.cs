using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Maps;

[Parallelizable]
internal sealed class LocalizerTests
{
    private static readonly Scenario Street = new() { ToMetres = 200 };

    private KnownMap _street;
    private SimulatedDrive _nextDay;

    [OneTimeSetUp]
    public void MapTheStreet() =>
        (_street, _nextDay) = (new KnownMap(new SimulatedDrive(Street)), new SimulatedDrive(Street with { Day = 1 }));

    [OneTimeTearDown]
    public void DeleteTheMap() => _street.Dispose();

    [Test]
    public void Parked_vehicle_is_mostly_found_within_three_seconds_at_any_heading_and_never_misplaced()
    {
        List<List<Pose2>> errors = [.. from stop in Enumerable.Range(0, 8)
                                       let parked = new Pose2(10 + 20 * stop, stop % 4, stop)
                                       select _street.Errors(_street.Localise(_nextDay.Parked(parked)), _ => parked)];

        Assert.That(errors.Count(ofStop => ofStop.Count > 0), Is.GreaterThanOrEqualTo(5), "one view leaves some in doubt");
        Assert.That(errors.SelectMany(ofStop => ofStop).Select(error => error.Length), Has.All.LessThan(0.3));
    }

    [Test]
    public void Vehicle_parked_in_another_street_gets_no_pose_and_a_warning()
    {
        List<Detection> detections = _street.Localise(_nextDay.Parked(Street.Route.Along(420), scans: 44));

        Assert.That(detections.Select(at => at.PoseInMap), Has.All.Null);
        Assert.That(CausesIn(detections), Is.EqualTo(["lost"]));
    }

    [Test]
    public void Tracking_a_month_later_in_snow_is_within_a_tenth_of_a_metre_and_of_a_degree()
    {
        List<Pose2> errors = [];
        foreach (int seed in Enumerable.Range(1, Driving.IsFull ? 6 : 1))
        {
            Scenario mapped = Driving.IsFull ? new Scenario { Seed = seed, ToMetres = 600 } : Street;
            using KnownMap? own = Driving.IsFull ? new KnownMap(new SimulatedDrive(mapped)) : null;
            KnownMap map = own ?? _street;
            using var snow = new SimulatedDrive(mapped with { Day = 30, Weather = Weather.Snow });

            List<Detection> detections = map.Localise(snow.Readings());

            Assert.That(detections.SkipWhile(at => at.PoseInMap is null).Select(at => at.PoseInMap), Has.None.Null);
            errors.AddRange(map.Errors(detections, snow.TruthAt));
            TestContext.Out.WriteLine($"seed {seed}: {detections.Count(at => at.PoseInMap is not null)} of {snow.Count} scans");
        }
        double metres = Math.Sqrt(errors.Average(error => error.Length * error.Length));
        double degrees = double.RadiansToDegrees(Math.Sqrt(errors.Average(error => error.Yaw * error.Yaw)));
        TestContext.Out.WriteLine($"{errors.Count} poses, RMS {metres:F3} m and {degrees:F3} degrees");
        Assert.That(errors, Has.Count.GreaterThan(40));
        Assert.That(new[] { metres, degrees }, Has.All.LessThan(0.1));
    }

    [Test]
    public void Beyond_the_map_odometry_carries_the_pose_a_short_way_with_a_growing_covariance()
    {
        using var drive = new SimulatedDrive(Street with { Day = 1, FromMetres = 150, ToMetres = 280 });

        List<Detection> detections = _street.Localise(drive.Readings());

        PoseEstimate[] poses = [.. detections.Select(at => at.PoseInMap).OfType<PoseEstimate>()];
        Assert.That(drive.MetresAt(poses[^1].StampNs), Is.InRange(225, 255));
        Assert.That(poses[^1].Covariance.WorstSigma, Is.GreaterThan(3 * poses[2].Covariance.WorstSigma));
        Assert.That(CausesIn(detections), Is.EqualTo(["lost"]));
    }

    [Test]
    public void Vehicle_that_is_carried_off_says_that_it_was_wrong_and_is_found_again()
    {
        Pose2 first = new(30, 0, 0), second = new(120, 1, 1);

        List<Detection> detections = _street.Localise(_nextDay.Parked(first).Concat(_nextDay.Parked(second, 32).Skip(2 * 12)));

        Assert.That(detections.Select(at => at.Retraction).OfType<string>(), Is.EqualTo(["the scans do not fit the map there"]));
        Assert.That(CausesIn(detections), Does.Contain("wrong_pose"));
        Assert.That(_street.Errors(detections[^1..], _ => second).Single().Length, Is.LessThan(0.3));
    }

    [Test]
    public void Wrong_initial_pose_gives_no_pose_and_is_dropped_with_a_warning()
    {
        var parked = new Pose2(30, 0, 0);

        List<Detection> detections = _street.Localise(_nextDay.Parked(parked, scans: 52), hint: new Pose2(120, 0, 0));

        Assert.That(CausesIn(detections), Does.Contain("initial_pose"));
        Assert.That(_street.Errors(detections, _ => parked).Select(error => error.Length), Is.Not.Empty.And.All.LessThan(0.3));
    }

    [Test]
    public void Vehicle_parked_in_a_yard_is_lost_until_it_has_a_hint()
    {
        using DriveSeries yard = DriveCatalogue.Open("same-aisle", seed: 2);
        using var map = new KnownMap(yard.Days[0]);
        var parked = new Pose2(60, 0.5, 0.1);
        List<Reading> readings = [.. yard.Days[1].Parked(parked)];

        List<Detection> alone = map.Localise(readings), hinted = map.Localise(readings, parked * new Pose2(2, -1.5, 0.25));

        Assert.That(alone.Select(at => at.PoseInMap), Has.All.Null);
        Assert.That(map.Errors(hinted, _ => parked).Select(error => error.Length), Has.Exactly(12).LessThan(0.3));
    }

    [Test]
    public void Exact_copy_of_a_street_misleads_it_until_the_copy_ends_and_not_at_all_with_gnss()
    {
        using DriveSeries twins = DriveCatalogue.Open("exact-twins", seed: 1);
        using var map = new KnownMap(twins.Days[0], twins.Days[0].Fixes(seed: 1));
        SimulatedDrive drive = twins.Days[1];
        int index = 0;
        List<Reading> readings = [.. drive.Readings(drive.Fixes(seed: 1))
            .Select(reading => reading is ScanReading ? new ScanReading(drive.Scan(index++)) : reading)];

        List<Detection> alone = map.Localise(readings.Where(reading => reading is not FixReading));
        List<Detection> withFixes = map.Localise(readings);

        List<Detection> afterwards = alone[(alone.FindLastIndex(at => at.Retraction is not null) + 1)..];
        Assert.That(map.Errors(alone, drive.TruthAt).Select(error => error.Length), Has.Some.GreaterThan(100));
        Assert.That(map.Errors(afterwards, drive.TruthAt).Select(error => error.Length), Is.Not.Empty.And.All.LessThan(1));
        Assert.That(map.Errors(withFixes, drive.TruthAt).Select(error => error.Length), Is.Not.Empty.And.All.LessThan(1));
        Assert.That(withFixes.SelectMany(at => at.Loops).Select(at => twins.TruthOf(at).To(at.Pose).Length), Has.All.LessThan(1));
    }

    /// <summary>The map is of the first day. The vehicle parks along the second day's route, wherever that is.</summary>
    [Test]
    public void Parked_vehicle_is_never_misplaced(
        [Values("motorway", "same-aisle", "other-aisle", "twin-streets", "twin-terraces", "orchard", "roundabout", "town-snow")]
        string kind)
    {
        if (!Driving.IsFull) Assert.Ignore("Set RADLOC_LOAD=full to park in each kind of place.");
        int onMap = 0, found = 0, byHint = 0, offMap = 0, wrong = 0;
        foreach (int seed in Enumerable.Range(31, 3))
        {
            using DriveSeries series = DriveCatalogue.Open(kind, seed);
            Scenario first = series.Days[0].Scenario, second = series.Days[1 % series.Days.Count].Scenario with { Day = 1 };
            double metres = Math.Min(300, first.Route.Metres * (series.Days.Count > 1 ? 1 : 0.5));
            using var map = new KnownMap(new SimulatedDrive(first with { ToMetres = metres }));
            using var drive = new SimulatedDrive(second);
            Dice dice = Dice.Of(seed, 9);
            for (int stop = 0; stop < 6; stop++)
            {
                Pose2 parked = second.Route.Along(Math.Min(500, second.Route.Metres) * (stop + dice.Next()) / 6)
                    * new Pose2(0, 0, dice.Between(-3, 3));
                List<Reading> readings = [.. drive.Parked(parked)];
                List<Pose2> errors = map.Errors(map.Localise(readings), _ => parked);
                if (map.MetresTo(parked) < 6)
                {
                    Pose2 click = map.InMap(parked) * new Pose2(dice.Normal(), dice.Normal(), 0.15 * dice.Normal());
                    List<Pose2> hinted = map.Errors(map.Localise(readings.Take(8), click), _ => parked);
                    (onMap, found, byHint) = (onMap + 1, found + Math.Sign(errors.Count), byHint + Math.Sign(hinted.Count));
                    errors.AddRange(hinted);
                }
                else
                {
                    offMap++;
                }
                wrong += errors.Exists(error => error.Length > 1 || Math.Abs(error.Yaw) > 0.05) ? 1 : 0;
            }
        }
        TestContext.Out.WriteLine(
            $"{kind}: {onMap} on the map, {found} found, {byHint} with a hint; {offMap} off it; {wrong} wrong");
        Assert.That(wrong, Is.Zero);
    }

    private static IEnumerable<string> CausesIn(List<Detection> detections) =>
        detections.SelectMany(at => at.Warnings).Where(warning => !warning.IsOver).Select(warning => warning.Cause);
}
