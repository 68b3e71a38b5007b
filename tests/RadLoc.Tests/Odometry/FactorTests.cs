using RadLoc.Calibration;
using RadLoc.Odometry;
using static RadLoc.Calibration.Variables;

namespace RadLoc.Tests.Odometry;

/// <summary>Each factor of the smoother, on exact steps whose faults are known.</summary>
internal sealed class FactorTests
{
    [Test]
    public void With_no_measurement_the_prior_carries_the_velocity_on_and_the_covariance_grows()
    {
        var rig = new SmootherRig();
        rig.Drive(10);
        UncertainPose last = rig.Steps[^1];

        rig.Drive(3, _ => null);

        Poses.AssertNear(rig.Steps[^1].Pose, last.Pose, metres: 0.005, degrees: 0.01);

        // Three changes of speed, each of 2.5 m/s² for a quarter of a second.
        Assert.That(Math.Sqrt(rig.Steps[^1].Covariance.XX), Is.EqualTo(Math.Sqrt(3) * 2.5 / 16).Within(2).Percent);
    }

    [Test]
    public void Scan_matches_alone_give_their_steps()
    {
        var rig = new SmootherRig();

        Poses.AssertNear(rig.Drive(60), default, metres: 0.03, degrees: 0.01);
    }

    [Test]
    public void A_poor_matched_pose_spoils_neither_of_its_steps()
    {
        var rig = new SmootherRig();
        var off = new Pose2(0.8, -0.5, 0);
        rig.Drive(10);

        rig.Drive(1, match => match with { Step = match.Step * off, PoseNoise = Covariance3.FromSigmas(1, 0.1) });
        Pose2 first = rig.TrueStep;
        rig.Drive(1, match => match with { Step = match.Step with { Pose = off.To(match.Step.Pose) } });

        Poses.AssertNear(rig.Steps[^2].Pose, first, metres: 0.05, degrees: 0.3);
        Poses.AssertNear(rig.Steps[^2].Pose * rig.Steps[^1].Pose, first * rig.TrueStep, metres: 0.02, degrees: 0.02);
    }

    [Test]
    public void Sweeps_that_measure_the_Doppler_coefficient_give_their_mean()
    {
        var rig = new SmootherRig();
        int count = 0;

        rig.Drive(40, match => match with { Doppler = (count++ % 2 == 0 ? 0.03 : 0.05, 0.012) });

        Assert.That(rig.Calibrator.Used.DopplerBeta, Is.EqualTo(0.04).Within(0.001));
    }

    [Test]
    public void Odometry_gives_the_mount_and_the_time_offset([Values(-0.2, 0.05)] double delay)
    {
        var rig = new SmootherRig { Mount = new Pose2(1.8, -0.7, 0.3), Delay = delay };
        rig.AddOdometry();

        rig.Drive(200);

        Poses.AssertNear(rig.Calibrator.Used.Mount, rig.Mount, metres: 0.05, degrees: 0.15);
        Assert.That(rig.Calibrator.Used.TimeOffset, Is.EqualTo(delay).Within(0.01));
    }

    [Test]
    public void The_odometrys_steady_errors_are_found_and_stay_corrected_without_scans()
    {
        var rig = new SmootherRig();
        rig.AddOdometry(step => new Pose2(1.04 * step.X, 1.04 * step.Y, 0.9 * step.Yaw + 0.02 * 0.01));
        rig.Drive(240);

        Pose2 errors = rig.Drive(20, _ => null);

        Gaussian found = rig.Calibrator.Free;
        Assert.That(new[] { 1 + found[Scale], 1 + found[TurnScale] }, Is.EqualTo(new[] { 1 / 1.04, 1 / 0.9 }).Within(0.01));
        Assert.That(found[TurnPerSecond] + 8 * found[TurnPerMetre], Is.EqualTo(-0.01 / 0.9).Within(0.002));

        // Uncorrected, these 5 s would be 1.6 m and some degrees off.
        Poses.AssertNear(errors, default, metres: 0.2, degrees: 1);
    }

    [Test]
    public void Odometry_without_a_heading_gives_its_distances_alone()
    {
        var rig = new SmootherRig();
        rig.AddOdometry(changePose: pose => pose with { Yaw = 0 });
        rig.Drive(60);

        // The scans see the turns but not the travel, as between bare walls.
        Covariance3 along = SmootherRig.Drift with { XX = 900 };
        Pose2 errors = rig.Drive(20, match => match with { Step = new(match.Step.Pose with { X = 1.5 }, along), IsFirm = false });

        Poses.AssertNear(errors, default, metres: 0.5, degrees: 0.1);
    }

    [Test]
    public void A_gyros_bias_and_scale_are_found_and_it_keeps_the_heading_without_scans()
    {
        var rig = new SmootherRig();
        rig.AddGyro(rate => 1.03 * rate + 0.02);
        rig.Drive(240);

        Pose2 errors = rig.Drive(20, _ => null);

        Gaussian found = rig.Calibrator.Free;
        Assert.That(new[] { 1 + found[GyroScale], found[GyroBias] }, Is.EqualTo(new[] { 1 / 1.03, -0.02 / 1.03 }).Within(0.003));
        Assert.That(errors.Yaw, Is.Zero.Within(0.01));
    }
}
