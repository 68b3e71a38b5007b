using RadLoc.Calibration;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Tests.Simulation;
using RadLoc.Storage.Recordings;

namespace RadLoc.Evaluation.Tests.Motion;

/// <summary>RADIATE's real revisit in the opposite lane, with its odometry spoilt.</summary>
[Parallelizable(ParallelScope.Children)]
public class RealOdometryFaultTests
{
    private const int FirstScan = 350, LastScan = 612;

    [TestCase("dies", "odometry_silent", "has not covered")]
    [TestCase("runs away", "odometry_unit", "m/s")]
    [TestCase("has no heading", "odometry_no_heading", "no heading")]
    [TestCase("is on GPS time", "odometry_clock", "18.0 s later")]
    public void The_revisit_is_closed_and_the_fault_named_when_the_odometry(string fault, string cause, string text)
    {
        using Drive city = RealCity.Open();
        int scans = 0;
        double Runaway() => 50 * Math.Clamp(scans - FirstScan - 60, 0, 32);
        Reading[] Spoilt(Reading reading) => (reading, fault) switch
        {
            (not OdometryReading, _) => [reading],
            (_, "dies") => scans < FirstScan + 60 ? [reading] : [],
            (OdometryReading own, "runs away") =>
                [own with { Pose = Pose3.From(new Pose2(Runaway(), 0, 0) * own.Pose.Planar) }],
            (OdometryReading own, "has no heading") => [own with { Pose = Pose3.From(own.Pose.Planar with { Yaw = 0 }) }],
            (OdometryReading own, _) => [own with { StampNs = own.StampNs + 18_000_000_000 }],
        };

        var run = new DetectorRun(
            city.Read().TakeWhile(reading => (scans += reading is ScanReading ? 1 : 0) <= LastScan).Where(_ => scans > FirstScan)
                .SelectMany(Spoilt),
            city.Settings.Detector);

        GroundTruth truth = run.Truth(city.Truth!.At);
        Assert.That(LoopScore.Of(run.Loops, truth).False, Is.Zero);
        Assert.That(LoopScore.Of(LoopStatus.Standing(run.Changes), truth).Closed, Is.AtLeast(0.85));
        Assert.That(run.Warnings.First(warning => warning.Cause == cause).Text, Does.Contain(text));
        Assert.That(
            run.Warnings.Select(warning => warning.Cause), Has.None.AnyOf("odometry_slip", "odometry_bias", "odometry_jump"));
    }

    [Test]
    public void Odometry_whose_stamps_leapt_before_the_first_scan_is_paired_by_its_stamps([Values(400, 480, 600)] int first)
    {
        using Drive city = RealCity.Open();
        int scans = 0;

        var run = new DetectorRun(
            city.Read().Where(reading => reading is not ScanReading || ++scans > first).TakeWhile(_ => scans < first + 50),
            city.Settings.Detector);

        Assert.That(run.Warnings.Select(warning => warning.Cause), Has.None.EqualTo("odometry_clock"));
        Keyframe[] keyframes = [.. run.Places.Select(place => place.Keyframe)];
        Assert.That(keyframes, Is.Not.Empty.And.All.Matches<Keyframe>(one => one.Id.StampNs == one.ScanStampNs));
    }

    [Test]
    public void A_right_mount_is_not_doubted_for_the_noise_of_creeping()
    {
        using Drive city = RealCity.Open();
        var mount = new Pose2(1.5, 0.4, 0.05);
        int scans = 0;

        var run = new DetectorRun(
            city.Read().TakeWhile(reading => (scans += reading is ScanReading ? 1 : 0) <= FirstScan).Select(reading =>
                reading is OdometryReading own ? own with { Pose = Pose3.From(own.Pose.Planar * mount.Inverse()) } : reading),
            city.Settings.Detector with { Mount = mount });

        Assert.That(run.Places.Max(place => place.Calibration!.Sigma(RadarCalibration.X)), Is.LessThan(0.05));
    }

    [Test]
    public void Odometry_on_GPS_time_that_agrees_by_chance_moves_no_keyframe_off_the_scans_clock()
    {
        using Drive city = RealCity.Open();
        Queue<OdometryReading> late = [];
        int scans = 0;

        // It ran before the first scan, and arrives by its own stamps.
        IEnumerable<Reading> Delayed(Reading reading)
        {
            if (reading is OdometryReading own) late.Enqueue(own with { StampNs = own.StampNs + 18_000_000_000 });
            if (reading is not ScanReading scan || ++scans <= FirstScan) yield break;
            while (late.TryPeek(out OdometryReading? due) && due.StampNs <= scan.Scan.StampNs) yield return late.Dequeue();
            yield return scan;
        }

        var run = new DetectorRun(city.Read().TakeWhile(_ => scans < LastScan).SelectMany(Delayed), city.Settings.Detector);

        var score = LoopScore.Of(run.Loops, run.Truth(city.Truth!.At));
        Assert.That(score.False, Is.Zero);
        Assert.That(score.Loops, Has.Count.AtLeast(75));
        Assert.That(run.Warnings.Single(warning => warning.Cause == "odometry_clock").Text, Does.Contain("18.0 s later"));
    }
}
