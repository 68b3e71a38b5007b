using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Tests.Simulation;

namespace RadLoc.Evaluation.Tests.Motion;

/// <summary>Simulated drives on which the scans mislead. RADLOC_LOAD=full tries ten seeds of each.</summary>
[Parallelizable(ParallelScope.Children)]
public class HardMotionTests
{
    private static readonly int[] Seeds = [.. Enumerable.Range(1, LongRun.IsOn ? 10 : 1)];

    [Test]
    public void Sound_odometry_is_neither_overruled_nor_blamed(
        [Values("queue", "train-departs", "spin")] string site, [ValueSource(nameof(Seeds))] int seed)
    {
        var drive = new RenderedDrive(Site.Named(site, seed).On(0, new Scenario { Seed = seed, Odometry = new() { Drift = 0 } }));

        DetectorRun run = drive.Run();

        Assert.That(drive.EndError(run).Length, Is.LessThan(1.5));
        Assert.That(run.Warnings.Select(warning => warning.Cause), Is.All.EqualTo("scans_against_odometry"));
    }

    [Test]
    public void A_vehicle_that_moves_while_all_is_silent_opens_a_session()
    {
        var drive = new RenderedDrive(new Scenario { Seed = 46, FromMetres = 0, ToMetres = 280 });
        static bool IsHeard(long stampNs) => stampNs < RenderedDrive.Ns(4) || stampNs > RenderedDrive.Ns(20);

        // The odometry goes on from where it stopped, as if the vehicle had stood.
        DetectorRun run = drive.Run(
            samples => OdometryFaults.Freeze(4, 16)(samples).Where(sample => IsHeard(sample.StampNs)),
            scan => IsHeard(scan.StampNs) ? scan : null);

        Assert.That(
            run.Detections.Select(detection => detection.NewSession).OfType<SessionCause>(),
            Is.EqualTo(new[] { SessionCause.Start, SessionCause.OdometryReset }));
    }
}
