using RadLoc.Cli.Tests.Live;
using RadLoc.Evaluation.Simulation;

namespace RadLoc.Cli.Tests.Offline;

/// <summary>A circle of the 300 km drive whose scans fit about as well at any turn about the centre.</summary>
internal sealed class RingOfWallsTests
{
    [Test]
    public void Scans_that_fit_anywhere_on_a_circle_do_not_overrule_sound_odometry()
    {
        const int FirstScan = 36_480, MetresAScan = 3;
        using var drive = new SimulatedDrive(new Scenario
        {
            Route = Staircase.Of(FirstScan + 160),
            FromMetres = FirstScan * MetresAScan,
            ToMetres = (FirstScan + 140) * MetresAScan,
        });

        List<Detection> detections = Roundabout.Detect(drive.Read(new()), new());

        Assert.That(detections.SelectMany(detection => detection.Warnings).Select(warning => warning.Text), Is.Empty);
        Assert.That(
            detections.SelectMany(detection => detection.Loops).Select(loop => loop.Pose.To(drive.TruthOf(loop)).Length).ToList(),
            Has.Count.GreaterThan(5).And.All.LessThan(1));
    }
}
