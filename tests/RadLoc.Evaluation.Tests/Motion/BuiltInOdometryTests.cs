using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Tests.Simulation;

namespace RadLoc.Evaluation.Tests.Motion;

/// <summary>
/// The radar's own odometry keeps one session, which <see cref="RenderedDrive.EndError"/> asserts, and its way.
/// </summary>
[Parallelizable(ParallelScope.Children)]
public class BuiltInOdometryTests
{
    private static readonly DetectorOptions BuiltIn = new() { Odometry = OdometrySource.Internal };
    private static readonly Scenario Corner = new() { Seed = 42, FromMetres = 120, ToMetres = 300 };

    [Test]
    public void It_survives_dropped_scans()
    {
        var drive = new RenderedDrive(Corner);
        var random = new Random(1);

        DetectorRun run = drive.Run(
            change: scan => Array.IndexOf(drive.Scans, scan) is >= 22 and < 26 || random.Next(10) < 3 ? null : scan,
            options: BuiltIn);

        Assert.That(drive.EndError(run).Length, Is.LessThan(3));
    }

    [Test]
    public void It_survives_a_hidden_half_turn()
    {
        var drive = new RenderedDrive(Corner with { Radar = new() { Vehicle = new() { HiddenRadians = Math.PI } } });

        Assert.That(drive.EndError(drive.Run(options: BuiltIn)).Length, Is.LessThan(4));
    }

    [Test]
    public void It_survives_turns_of_90_degrees_a_second_that_begin_at_once()
    {
        Pose2 pose = default;
        Twist2 Velocity(double seconds) => new(4, 0, seconds % 6 is > 2 and < 3 ? 1.57 : seconds % 6 > 5 ? -1.57 : 0);
        var route = new Route(Enumerable.Range(0, 1400).Select(i =>
            new OdometrySample(RenderedDrive.Ns(i * 0.01), pose *= Velocity(i * 0.01 + 0.07).Over(0.01))));
        var drive = new RenderedDrive(new Scenario { Seed = 43, Route = route, HasTraffic = false });

        Pose2 error = drive.EndError(drive.Run(options: BuiltIn));

        Assert.That(error.Length, Is.LessThan(1));
        Assert.That(error.Yaw, Is.Zero.Within(0.04));
    }
}
