using RadLoc.Odometry;

namespace RadLoc.Tests.Geometry;

internal sealed class GeometryTests
{
    private static void AssertClose(Pose2 actual, Pose2 expected) =>
        Assert.That(
            new[] { actual.X, actual.Y, actual.Yaw },
            Is.EqualTo(new[] { expected.X, expected.Y, expected.Yaw }).Within(1e-9));

    [Test]
    public void A_step_forward_after_a_left_turn_goes_left() =>
        AssertClose(new Pose2(1, 0, Math.PI / 2) * new Pose2(2, 0, 0), new Pose2(1, 2, Math.PI / 2));

    [Test]
    public void Constant_velocity_follows_a_circle()
    {
        var velocity = new Twist2(5 * Math.PI, 0, Math.PI / 2);
        AssertClose(velocity.Over(1), new Pose2(10, 10, Math.PI / 2));
        AssertClose(Twist2.Of(new Pose2(10, 10, Math.PI / 2), 1).Over(0.5), velocity.Over(0.5));
    }

    [Test]
    public void A_mounted_frame_moves_with_the_body()
    {
        Twist2 body = new(7, 0.3, 0.4);
        Pose2 mount = new(1.5, -0.2, 0.7);
        AssertClose(body.At(mount).Over(0.5), mount.Inverse() * body.Over(0.5) * mount);
    }

    [Test]
    public void Propagated_covariance_agrees_with_sampling()
    {
        var random = new Random(1);
        double Gauss(double sigma) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, sigma);
        Pose2 left = new(1, 2, 0.8), pose = new(4, -3, 2), right = new(-6, 1, 0.3);
        UncertainPose result = (left * new UncertainPose(pose, new Covariance3(1e-2, 0, 0, 9e-4, 0, 1e-4)) * right).Inverse();

        double mean = Enumerable.Range(0, 20000).Average(_ => result.Covariance.SquaredDistance(
            result.Pose,
            (left * new Pose2(pose.X + Gauss(0.1), pose.Y + Gauss(0.03), pose.Yaw + Gauss(0.01)) * right).Inverse()));

        Assert.That(mean, Is.EqualTo(3).Within(0.08), "the mean of chi-squared with three degrees of freedom");
    }

    [Test]
    public void Odometry_with_z_down_turns_the_other_way()
    {
        Pose3 rightTurn = Pose3.From(new Pose2(3, 1, 0.5));
        var frames = OdometryFrames.Of(rightTurn, childZDown: true);
        AssertClose(frames.ToZUp(rightTurn), new Pose2(3, -1, -0.5));
        AssertClose(frames.FromZUp(new Pose2(3, -1, -0.5)).Planar, new Pose2(3, 1, 0.5));
    }

    [Test]
    public void A_z_down_child_in_a_z_up_world_keeps_its_heading()
    {
        var rolledFacingNorth = new Pose3(3, 1, 0, Math.Sqrt(0.5), Math.Sqrt(0.5), 0, 0);
        var frames = OdometryFrames.Of(rolledFacingNorth, childZDown: true);
        AssertClose(frames.ToZUp(rolledFacingNorth), new Pose2(3, 1, Math.PI / 2));
        AssertClose(frames.Relative(new Pose2(2, 1, 0.1)), new Pose2(2, -1, -0.1));
    }
}
