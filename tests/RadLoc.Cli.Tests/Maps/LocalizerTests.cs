using RadLoc.Evaluation.Simulation;
using RadLoc.Places;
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
        foreach (int seed in Enumerable.Range(1, LongRun.IsOn ? 6 : 1))
        {
            Scenario mapped = LongRun.IsOn ? new Scenario { Seed = seed, ToMetres = 600 } : Street;
            using KnownMap? own = LongRun.IsOn ? new KnownMap(new SimulatedDrive(mapped)) : null;
            KnownMap map = own ?? _street;
            using var snow = new SimulatedDrive(mapped with { Day = 30, Weather = Weather.Snow });

            List<Detection> detections = map.Localise(snow.Readings());

            Detection[] found = [.. detections.SkipWhile(at => at.PoseInMap is null)];
            Assert.That(found.Select(at => at.Localization), Has.None.EqualTo(LocalizationState.Lost));
            Assert.That(found.Count(at => at.PoseInMap is null), Is.AtMost(LongRun.IsOn ? 0.02 * found.Length : 0));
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
    public void Beyond_the_map_poses_end_with_the_last_scan_that_fits()
    {
        using var drive = new SimulatedDrive(Street with { Day = 1, FromMetres = 150, ToMetres = 280 });

        List<Detection> detections = _street.Localise(drive.Readings());

        Assert.That(drive.MetresAt(detections.Last(at => at.PoseInMap is not null).ScanStampNs), Is.InRange(200, 230));
        Assert.That(_street.Errors(detections, drive.TruthAt).Select(error => error.Length), Has.All.LessThan(0.5));
        Assert.That(CausesIn(detections), Is.EqualTo(["lost"]));
    }

    [Test]
    public void Vehicle_that_is_carried_off_gets_no_wrong_pose_and_is_found_again()
    {
        Pose2 first = new(30, 0, 0), second = new(130, 1, 1);

        List<Detection> detections = _street.Localise(
            _nextDay.Parked(first).Concat(_nextDay.Parked(second, 32).Skip(2 * 12)), _street.InMap(first));

        Assert.That(detections.Select(at => at.Retraction).OfType<string>(), Is.EqualTo(["the scans do not fit the map there"]));
        Assert.That(CausesIn(detections), Does.Contain("wrong_pose"));
        Assert.That(
            _street.Errors(detections[12..], _ => second).Select(error => error.Length), Is.Not.Empty.And.All.LessThan(0.3));
    }

    [Test]
    public void Vehicle_that_is_carried_from_a_bay_off_the_road_gets_no_wrong_pose()
    {
        Pose2 bay = new(211, -6, 0), elsewhere = Street.Route.Along(420);

        List<Detection> detections = _street.Localise(
            _nextDay.Parked(bay).Concat(_nextDay.Parked(elsewhere, 24).Skip(2 * 12)), _street.InMap(bay));

        Assert.That(_street.Errors(detections[..12], _ => bay).Select(error => error.Length), Is.Not.Empty.And.All.LessThan(0.5));
        Assert.That(detections[12..].Select(at => at.PoseInMap), Has.All.Null);
    }

    [Test]
    public void Vehicle_that_is_carried_to_the_same_spot_of_a_look_alike_gets_no_pose_there(
        [Values("other-aisle", "twin-terraces", "twin-streets")] string kind, [Values(31, 32, 33)] int seed)
    {
        if (!LongRun.IsOn && (kind, seed) is not (("other-aisle", 31) or ("twin-terraces", 33)))
            Assert.Ignore("Set RADLOC_LOAD=full to try each place.");
        using DriveSeries series = DriveCatalogue.Open(kind, seed);
        using var map = new KnownMap(new SimulatedDrive(series.Days[0].Scenario with { ToMetres = 130 }));
        SimulatedDrive other = series.Days[1];
        foreach (double metres in (double[])[50, 100])
        {
            Pose2 home = series.Days[0].Scenario.Route.Along(metres), away = other.Scenario.Route.Along(metres);

            List<Detection> detections =
                map.Localise(other.Parked(home, 4).Concat(other.Parked(away, 16).Skip(2 * 4)), map.InMap(home));

            Assert.That(detections[3].PoseInMap, Is.Not.Null);
            Assert.That(map.Errors(detections[4..], _ => away).Select(error => error.Length), Has.All.LessThan(1));
        }
    }

    [Test]
    public void Radar_that_is_turned_with_no_mount_stated_gives_no_pose_and_names_the_mount()
    {
        using var turned =
            new SimulatedDrive(Street with { Day = 1, Radar = new SimulatedRadar { Mount = new Pose2(3, 1, Math.PI) } });

        List<Detection> detections = _street.Localise(turned.Parked(new Pose2(130, 0, 0)), options: new DetectorOptions());

        Assert.That(detections.Select(at => at.PoseInMap), Has.All.Null);
        Assert.That(detections.SelectMany(at => at.Warnings).Select(warning => warning.Text), Has.One.Contains("'mount'"));
    }

    [Test]
    public void Lever_arm_that_a_straight_road_cannot_show_is_in_the_covariance()
    {
        using var drive = new SimulatedDrive(
            Street with { Day = 1, ToMetres = 70, Radar = new SimulatedRadar { Mount = new Pose2(2, 0.5, 0) } });

        PoseEstimate[] poses =
            [.. _street.Localise(drive.Readings(), options: new DetectorOptions()).Select(at => at.PoseInMap)
                .OfType<PoseEstimate>()];

        Assert.That(
            poses.Select(at => at.Covariance.SquaredDistance(at.Pose, _street.InMap(drive.TruthAt(at.StampNs)))),
            Is.Not.Empty.And.All.LessThan(7.8));
    }

    [Test]
    public void Initial_pose_among_the_options_places_the_first_scan_with_no_mount_stated()
    {
        var parked = new Pose2(30, 0, 0);
        var options = new DetectorOptions { InitialPose = _street.InMap(parked) * new Pose2(1, -1, 0.1) };

        List<Detection> detections = _street.Localise(_nextDay.Parked(parked, scans: 3), options: options);

        Assert.That(_street.Errors(detections, _ => parked).Select(error => error.Length), Has.Exactly(3).LessThan(0.3));
    }

    /// <summary>
    /// Two decks that look the same are mapped 0.8 m apart, as drift leaves them, so the pose shows which one is used.
    /// </summary>
    [Test]
    public void Decks_that_look_alike_are_kept_apart_by_the_height()
    {
        const int Scans = 40;
        using var deck = new SimulatedDrive(Street with { HasTraffic = false });
        Pose2 At(int scan) => new(20 + 2 * scan, 0, 0);
        IEnumerable<Reading> Drive(Func<int, double> height, int scans) =>
            Enumerable.Range(0, scans).SelectMany(scan => (Reading[])
        [
            new OdometryReading(deck.StampOf(0) + scan * Driving.Second / 4, Pose3.From(At(scan)) with { Z = height(scan) }),
            new ScanReading(deck.ScanAt(At(scan), new Twist2(8, 0, 0), deck.StampOf(0) + scan * Driving.Second / 4)),
        ]);
        using var mapper = new LoopDetector(deck.Radar.Options);
        Place[] lower = [.. mapper.Play(Drive(_ => 0, Scans)).Select(at => at.Place).OfType<Place>()];

        // One session: the lower deck from its start, and then the upper one from 30 m on.
        var store = new Decks();
        foreach (Place place in lower) store.Add(place, place.Keyframe.Pose);
        foreach (var (i, place) in lower[15..].Index())
        {
            Keyframe above = place.Keyframe with
            {
                Id = place.Keyframe.Id with { Index = (uint)(lower.Length + i) },
                Height = 3,
                FromPrevious = i == 0 ? new Pose2(200, 0, 0) : place.Keyframe.FromPrevious,
            };
            store.Add(place with { Keyframe = above }, place.Keyframe.Pose * new Pose2(0, 0.8, 0));
        }
        double SideAtTheEnd(Func<int, double> height)
        {
            using var detector = new LoopDetector(deck.Radar.Options with { InitialPose = At(0) }, store, Guid.NewGuid);
            return detector.Play(Drive(height, 30))[^1].PoseInMap!.Value.Pose.Y;
        }

        Assert.That(SideAtTheEnd(_ => 10), Is.Zero.Within(0.2));
        Assert.That(SideAtTheEnd(scan => 10 + Math.Clamp(scan - 9, 0, 6) * 0.5), Is.EqualTo(0.8).Within(0.2));
    }

    [Test]
    public void Wrong_initial_pose_gives_no_pose_and_is_dropped_with_a_warning()
    {
        var parked = new Pose2(130, 0, 0);

        List<Detection> detections = _street.Localise(_nextDay.Parked(parked, scans: 52), hint: new Pose2(30, 0, 0));

        Assert.That(CausesIn(detections), Does.Contain("initial_pose"));
        Assert.That(_street.Errors(detections, _ => parked).Select(error => error.Length), Is.Not.Empty.And.All.LessThan(0.3));
    }

    [Test]
    public void Loops_soon_overrule_a_wrong_initial_pose()
    {
        using var drive = new SimulatedDrive(Street with { Day = 1, ToMetres = 50 });

        List<Detection> detections = _street.Localise(drive.Readings(), hint: new Pose2(100, 0, 0));

        Assert.That(CausesIn(detections), Is.EqualTo(["initial_pose"]));
        Assert.That(_street.Errors(detections, drive.TruthAt).Select(error => error.Length), Is.Not.Empty.And.All.LessThan(0.3));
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
        if (!LongRun.IsOn) Assert.Ignore("Set RADLOC_LOAD=full to park in each kind of place.");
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

    /// <summary>A map whose poses are set by hand.</summary>
    private sealed class Decks : IKeyframeStore
    {
        private readonly List<(Place Place, Pose2? Pose)> _rows = [];

        public bool IsReadOnly => true;

        public void Add(Place place, Pose2 pose) => _rows.Add((place, pose));

        public void Add(Place place, IReadOnlyList<LoopStatus> changes) => throw new NotSupportedException();

        public IEnumerable<PlaceKeys> ReadKeys() =>
            _rows.Select(row => new PlaceKeys(row.Place.Keyframe, row.Place.Bands, row.Place.Signature));

        public IEnumerable<LoopStatus> ReadLoops() => [];

        public Place Read(int row) => _rows[row].Place;

        public byte[] ReadRings(int row) => _rows[row].Place.Rings;

        public Pose2?[] ReadPosesInMap() => [.. _rows.Select(row => row.Pose)];
    }
}
