using RadLoc.Gnss;
using RadLoc.Graph;
using static RadLoc.Tests.Graph.GnssDrive;

namespace RadLoc.Tests.Graph;

internal sealed class GeoreferencingTests
{
    private static readonly Reception Rtk = new(0.02, 0.02), Plain = new(2, 2);
    private static readonly int Seeds = LongRun.IsOn ? 200 : 16;

    [TestCase(10, 0)]
    [TestCase(-5, 3)]
    [TestCase(20, -15)]
    public void Second_day_with_another_base_station_joins_the_first_and_is_named(double north, double east)
    {
        GnssDrive drive = new GnssDrive(1).Along([(0, 0), (160, 0)], Rtk)
            .Along([(160, 4), (0, 4)], Rtk with { Error = _ => new Pose2(east, north, 0) });

        SolvedGraph solved = drive.Solve();

        Assert.That(solved.TrustedLoops.Count(), Is.AtLeast(58));
        Poses.AssertNear(solved.Solution.Receivers[1].Offset, new Pose2(east, north, 0), metres: 0.1, degrees: 1e-9);
        Assert.That(solved.FixWarning, Does.Contain("steady offset"));
        Assert.That(drive.ErrorOnEarth(solved), Is.LessThan(0.1), "the first day says where the earth is");
    }

    [Test]
    public void Antenna_is_taken_as_given_or_found([Values("given", "unstated", "wrong")] string told, [Values(-1.2, 3)] double x)
    {
        var antenna = new Pose2(x, 0.4, 0);
        Pose2 given = told == "given" ? antenna : told == "wrong" ? new Pose2(0.5, -0.5, 0) : default;
        GnssDrive drive = new GnssDrive(2).Along(OutAndBack, Rtk with { Antenna = antenna, GivenAntenna = given });

        SolvedGraph solved = drive.Solve();

        Assert.That(drive.ErrorOnEarth(solved), Is.LessThan(0.1));
        Poses.AssertNear(solved.Solution.Receivers[0].Antenna, antenna, metres: 0.15, degrees: 1e-9);
    }

    [TestCase(18, 0, 2.5, false, "18.0 s late, as GPS time")]
    [TestCase(18, 1, 2.5, true, "s late, as GPS time")]
    [TestCase(1, 0.02, 0.02, true, "1.0 s late")]
    [TestCase(-18, 0.02, 0.02, true, "18.0 s early")]
    [TestCase(37, 0.02, 0.02, true, "37.0 s late")]
    [TestCase(2.4, 0.02, 0.02, false, "2.4 s late")]
    public void Delay_is_corrected_and_named(double delay, double noise, double stated, bool isBlock, string named)
    {
        var route = isBlock ? Block : OutAndBack;
        GnssDrive drive = new GnssDrive(3).Along(route, new Reception(noise, stated) { Delay = delay });

        SolvedGraph solved = drive.Solve();

        Assert.That(
            solved.Loops, Has.Count.EqualTo(new GnssDrive(3).Along(route, null).Solve().Loops.Count).And.Count.AtLeast(35));
        Assert.That(solved.FixWarning, Does.Contain(named));
        Assert.That(drive.ErrorOnEarth(solved), Is.LessThan(stated < 1 ? 0.1 : 0.5));
    }

    [TestCase("stuck")]
    [TestCase("later than is searched")]
    [TestCase("scattered")]
    public void Fixes_that_do_not_move_as_the_vehicle_give_no_datum_and_change_nothing(string fault)
    {
        var random = new Random(1);
        Reception reception = fault switch
        {
            "stuck" => new Reception(1, 1) { Error = seconds => new Pose2(-10 * seconds, 0, 0) },
            "scattered" => Rtk with { Error = _ => new Pose2(100 * random.NextDouble(), 100 * random.NextDouble(), 0) },
            _ => Rtk with { Delay = 50 },
        };
        var route = fault == "stuck" ? [(0, 0), (400, 0)] : Town;

        SolvedGraph solved = new GnssDrive(4).Along(route, reception).Solve();

        SolvedGraph without = new GnssDrive(4).Along(route, null).Solve();
        Assert.That(solved.Solution.Datums, Is.Empty, solved.FixWarning);
        Assert.That(solved.Loops, Has.Count.EqualTo(without.Loops.Count));
        Assert.That(solved.Poses, Is.EqualTo(without.Poses));
        Assert.That(solved.FixWarning, Does.Contain("GNSS fixes were set aside"));
    }

    [Test]
    public void Minute_of_multipath_is_set_aside([Values(0, 40, 130)] int from)
    {
        bool IsBad(double seconds) => seconds >= from && seconds < from + 60;
        GnssDrive drive = new GnssDrive(5).Along(Town, Rtk with { Error = seconds => new Pose2(IsBad(seconds) ? 6 : 0, 0, 0) });

        SolvedGraph solved = drive.Solve();

        Assert.That(solved.Solution.Fixes.Where(at => IsBad(at.Fix.Keyframe.Index / 4.0)).Select(at => at.IsUsed),
            Has.Exactly(60).False);
        Assert.That(solved.Solution.Receivers[0].SetAside, Is.InRange(60, 64));
        Assert.That(solved.Solution.Fixes.Where(at => !at.IsUsed).Select(at => at.Residual!.Value.X).Order().ElementAt(30),
            Is.EqualTo(6).Within(0.5));
    }

    [Test]
    public void Poor_start_that_says_so_takes_nothing_from_the_good_fixes_after_it([Values(0, 0.02)] double noise)
    {
        var reception =
            new Reception(noise, 0.3) { PoorUntil = 20, Error = seconds => seconds < 20 ? new Pose2(4, 4, 0) : default };
        GnssDrive drive = new GnssDrive(8).Along(OutAndBack, reception);

        Assert.That(drive.ErrorOnEarth(drive.Solve()), Is.LessThan(0.2));
    }

    [Test]
    public void Errors_that_last_are_measured_and_white_noise_is_not_taken_for_them()
    {
        ReceiverEstimate Of(Reception reception) => new GnssDrive(6).Along(Town, reception).Solve().Solution.Receivers[0];

        Assert.That(Of(Rtk with { Wander = 2 }).LastingSigma, Is.InRange(1.4, 2.8));
        Assert.That(Of(Rtk with { Noise = 2 }),
            Has.Property("Sigma").InRange(1.6, 2.4).And.Property("LastingSigma").LessThan(0.5));
    }

    [TestCase(2, 0.7)]
    [TestCase(0.02, 0.1)]
    public void Sound_fixes_put_a_drifting_trajectory_on_the_earth_with_the_antenna_unstated(double noise, double metres)
    {
        double[] errors = [.. Enumerable.Range(9, Seeds / 4).Select(seed =>
        {
            var drive = new GnssDrive(seed) { Swing = 0.4, StepNoise = Covariance3.FromSigmas(0.02, 0.0008) };
            SolvedGraph solved = drive.Along(Town, new Reception(noise, noise) { Antenna = new Pose2(-1.2, 0.4, 0) }).Solve();
            Assert.That(solved.FixWarning, Is.Null);
            return drive.ErrorOnEarth(solved);
        })];

        TestContext.Out.WriteLine($"RMS {Math.Sqrt(errors.Average(error => error * error)):F3} m, worst {errors.Max():F3} m");
        Assert.That(Math.Sqrt(errors.Average(error => error * error)), Is.LessThan(metres));
    }

    [Test]
    public void Twin_street_is_told_apart([Values(0, 18)] double delay, [Values] bool hasFixes)
    {
        Reception? reception = hasFixes ? Plain with { Delay = delay } : null;
        var drive = new GnssDrive(7) { Swing = 0.4 }.Along([(-300, -100), (0, -100), (0, 0), (150, 0)], reception);
        drive.Twin = new Pose2(0, -130, 0);

        SolvedGraph solved = drive.Along([(0, 400), (-200, 400), (-200, 130), (80, 130)], reception).Solve();

        Assert.That(solved.Loops, hasFixes ? Is.Empty : Is.Not.Empty);
    }

    [Test]
    public void No_receiver_costs_a_loop_or_spoils_the_shape()
    {
        List<string> failures = [];
        double worst = 0;
        for (int seed = 1; seed <= Seeds; seed++)
        {
            var random = new Random(seed);
            double Between(double low, double high) => low + (high - low) * random.NextDouble();
            Reception Any()
            {
                double noise = random.GetItems([0.02, 0.3, 2], 1)[0], from = Between(-20, 100), smooth = random.Next(2);
                Pose2 Somewhere(double metres) =>
                    new Pose2(0, 0, Between(-3, 3)) * new Pose2(random.Next(2) * Between(0, metres), 0, 0);
                Pose2 offset = Somewhere(12), multipath = Somewhere(20);
                double Share(double t) => t is < 0 or > 1 ? 0 : 1 - smooth + smooth * Math.Sin(Math.PI * t);
                return new Reception(noise, random.Next(3) == 0 ? 0.02 : noise)
                {
                    Delay = random.GetItems([0, 0, Between(-1, 2), 18], 1)[0],
                    Antenna = Somewhere(3) with { Yaw = 0 },
                    Wander = random.Next(3) == 0 ? Between(0, 3) : 0,
                    Error = seconds => offset.Plus(multipath, Share((seconds - from) / 60)),
                };
            }
            (double, double)[][] days =
                [seed % 2 == 0 ? Town : Block, .. seed % 3 == 0 ? [OutAndBack] : Array.Empty<(double, double)[]>()];
            GnssDrive With(Func<Reception?> reception) =>
                days.Aggregate(new GnssDrive(seed) { Swing = seed % 5 / 10.0 }, (drive, day) => drive.Along(day, reception()));
            var (drive, bare) = (With(Any), With(() => null));

            var (with, without) = (drive.Solve(), bare.Solve());

            double drift = bare.ShapeError(without), worse = drive.ShapeError(with) - drift;
            worst = Math.Max(worst, worse);
            if (with.TrustedLoops.Count() < without.TrustedLoops.Count() || worse > Math.Max(0.3, drift))
                failures.Add(
                    $"{seed}: {with.TrustedLoops.Count()} of {without.TrustedLoops.Count()} loops, {drift:F2} + {worse:F2} m");
        }
        TestContext.Out.WriteLine($"The shape is worse by {worst:F2} m at most");
        Assert.That(failures, Is.Empty, string.Join('\n', failures));
    }
}
