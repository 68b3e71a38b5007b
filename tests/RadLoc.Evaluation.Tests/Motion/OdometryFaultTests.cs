using System.Globalization;
using System.Text.RegularExpressions;
using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Tests.Simulation;
using static RadLoc.Evaluation.Tests.Motion.RenderedDrive;

namespace RadLoc.Evaluation.Tests.Motion;

/// <summary>Faults of the odometry and of the clocks, on 220 m of street with a corner, from 8 s to 28 s of the route.</summary>
[Parallelizable(ParallelScope.Children)]
public class OdometryFaultTests
{
    private const double At = 18;

    private static readonly RenderedDrive Street = new(new Scenario
    {
        Seed = 41,
        FromMetres = 120,
        ToMetres = 340,
        Odometry = new DriftingOdometry { RateHz = 20, PhaseSeconds = 0.01 },
    });

    private static IEnumerable<TestCaseData> SuddenFaults()
    {
        static TestCaseData Case(string name, OdometryFault fault, string cause, double within = 0.5) =>
            new TestCaseData(fault, cause, within).SetArgDisplayNames(name);
        yield return Case("heading", OdometryFaults.Slip(At, new Pose2(0, 0, 0.175)), "odometry_slip");
        yield return Case("slow heading", OdometryFaults.Slip(At, new Pose2(0, 0, -0.3), seconds: 4), "odometry_slip", 1.5);
        yield return Case("wheels", OdometryFaults.Slip(At, new Pose2(8, 0, 0), seconds: 3), "odometry_slip");
        yield return Case("jump", OdometryFaults.Slip(At, new Pose2(3, 8, 0)), "odometry_jump");
        yield return Case("far jump", OdometryFaults.Slip(At, new Pose2(400, 0, 1)), "odometry_restart");
        yield return Case("freeze", OdometryFaults.Freeze(At, seconds: 5), "odometry_frozen");
        yield return Case("restart", OdometryFaults.Restart(At - 3, silentSeconds: 3), "odometry_restart");
    }

    [Test]
    public void Sound_odometry_gives_no_warning_and_stays_the_keyframes_pose()
    {
        DetectorRun run = Street.Run();

        Assert.That(run.Warnings, Is.Empty);
        AssertFollows(Street.EndError(run));
        Assert.That(
            run.Places.Select(place => new OdometrySample(place.Keyframe.Id.StampNs, place.Keyframe.Pose)),
            Has.All.Matches<OdometrySample>(sample => Street.Drive.Odometry.Any(
                own => own.StampNs == sample.StampNs && own.Pose.To(sample.Pose).Length < 1e-9)));
    }

    [TestCaseSource(nameof(SuddenFaults))]
    public void A_fault_is_bridged_and_named_with_its_time(object fault, string cause, double withinSeconds)
    {
        DetectorRun run = Street.Run((OdometryFault)fault);

        Assert.That(run.Warnings.Select(warning => warning.Cause), Is.EqualTo(new[] { cause }), Texts(run));
        Assert.That(TimeIn(run.Warnings.Single()), Is.EqualTo(At).Within(withinSeconds));
        AssertFollows(Street.EndError(run));
    }

    [TestCase(0.015, 1, "odometry_bias", "too far left")]
    [TestCase(0, 1.1, "odometry_scale", "move 0.9")]
    public void A_steady_error_is_measured_and_corrected(double bias, double scale, string cause, string text)
    {
        DetectorRun run = Street.Run(samples => OdometryFaults.Bias(bias)(OdometryFaults.Scale(scale)(samples)));

        Assert.That(run.Warnings.Select(warning => warning.Cause), Is.EqualTo(new[] { cause }), Texts(run));
        Assert.That(Texts(run), Does.Contain(text));

        // Nothing is corrected in the two seconds before the first estimate.
        AssertFollows(Street.EndError(run), metres: 6, degrees: 2.5);
    }

    [Test]
    public void A_step_of_the_scans_clock_keeps_them_with_their_odometry([Values(-2, -0.6, 0.4, 3600)] double seconds)
    {
        long stepNs = (long)(seconds * 1e9);
        DetectorRun run = Street.Run(change: scan => scan.StampNs > Ns(At) ? Restamped(scan, stepNs) : scan);

        AssertClockStep(run, "scans'", seconds, last => last.Id.StampNs - (last.ScanStampNs - stepNs));
        AssertFollows(Street.EndError(run));
    }

    [Test]
    public void A_step_of_the_odometrys_clock_keeps_the_scans_with_it([Values(-2, -0.6, 1, 3600)] double seconds)
    {
        long stepNs = (long)(seconds * 1e9);
        DetectorRun run = Street.Run(OdometryFaults.ClockStep(At, seconds));

        AssertClockStep(run, "odometry's", seconds, last => last.Id.StampNs - stepNs - last.ScanStampNs);

        // A session's stamps must rise, so a step far back opens another.
        if (seconds > -1) AssertFollows(Street.EndError(run, ns => ns > Ns(At) ? ns - stepNs : ns));
    }

    [Test]
    public void A_step_of_both_clocks_changes_nothing([Values(-5, 5)] double seconds)
    {
        long stepNs = (long)(seconds * 1e9);
        DetectorRun run = Street.Run(
            OdometryFaults.ClockStep(At, seconds), scan => scan.StampNs > Ns(At) ? Restamped(scan, stepNs) : scan);

        Keyframe last = run.Places.Last().Keyframe;
        Assert.That(last.ScanStampNs - stepNs, Is.GreaterThan(Ns(At + 8)));
        Assert.That((last.Id.StampNs - last.ScanStampNs) * 1e-9, Is.Zero.Within(0.05), Texts(run));
        Assert.That(run.Warnings.Select(warning => warning.Cause), Has.None.StartsWith("odometry"), Texts(run));
    }

    [Test]
    public void Lost_scans_and_a_repeated_image_are_no_faults_of_the_odometry()
    {
        PolarScan stuck = Street.Scans[50];
        DetectorRun run = Street.Run(change: scan => Array.IndexOf(Street.Scans, scan) switch
        {
            12 or 30 or 31 or 32 => null,
            > 50 and < 60 => Restamped(stuck, scan.StampNs - stuck.StampNs),
            _ => scan,
        });

        Assert.That(run.Warnings, Is.Empty);
        AssertFollows(Street.EndError(run));
    }

    private static void AssertFollows(Pose2 error, double metres = 2, double degrees = 1)
    {
        TestContext.Out.WriteLine($"{error.Length:F2} m, {double.RadiansToDegrees(error.Yaw):F2} deg");
        Assert.That(error.Length, Is.LessThan(metres));
        Assert.That(Math.Abs(double.RadiansToDegrees(error.Yaw)), Is.LessThan(degrees));
    }

    private static void AssertClockStep(DetectorRun run, string whose, double seconds, Func<Keyframe, long> mispairedNs)
    {
        Warning[] warnings =
            [.. run.Warnings.Where(warning => warning.Cause is not ("scan_gap" or "bad_stamp" or "new_session"))];
        Assert.That(warnings.Select(warning => warning.Cause), Is.EqualTo(new[] { "clock_step" }), Texts(run));
        Assert.That(
            warnings[0].Text, Does.Contain(FormattableString.Invariant($"{whose} clock steps by {seconds:+0.00;-0.00} s")));
        Assert.That(TimeIn(warnings[0]), Is.EqualTo(At).Within(0.5));
        Assert.That(mispairedNs(run.Places.Last().Keyframe) * 1e-9, Is.Zero.Within(0.05));
        Assert.That(run.Places.Count(), Is.GreaterThan(50));
    }

    private static PolarScan Restamped(PolarScan scan, long byNs) =>
        new(scan.StampNs + byNs, scan.Power, scan.Spokes, scan.Bins, scan.MetresPerBin);

    private static string Texts(DetectorRun run) => string.Join('\n', run.Warnings.Select(warning => warning.Text));

    private static double TimeIn(Warning warning) =>
        double.Parse(Regex.Match(warning.Text, @"\d{10}\.\d+").Value, CultureInfo.InvariantCulture) - Town.StartNs * 1e-9;
}
