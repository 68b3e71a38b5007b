using MathNet.Numerics.Distributions;
using RadLoc.Hypotheses;

namespace RadLoc.Tests.Hypotheses;

internal sealed class DeadReckoningTests
{
    private static readonly Covariance3 StepNoise = Covariance3.FromSigmas(0.03, 0.002);

    [Test]
    public void The_truth_agrees_with_odometry_that_has_noise_a_wrong_scale_and_a_steady_turn([Values(50, 500, 5000)] int metres)
    {
        var random = new Random(metres);
        double[] surprises = [.. Enumerable.Range(0, 200).Select(_ =>
        {
            double scale = Normal.Sample(random, 1, 0.01), turn = Normal.Sample(random, 0, 1e-4);
            var (truth, reckoning) = (default(Pose2), default(DeadReckoning));
            foreach (Pose2 step in Steps(random, metres))
            {
                truth *= step;
                var measured = new Pose2(
                    Normal.Sample(random, scale * step.X, 0.03), Normal.Sample(random, 0, 0.03),
                    Normal.Sample(random, step.Yaw + turn * step.X, 0.002));
                reckoning = reckoning.After(new UncertainPose(measured, StepNoise));
            }
            return Agreement.Surprise(default(DeadReckoning).To(reckoning), truth);
        })];

        // After 5 km the heading is some 30 degrees off, which no ellipse describes well.
        Assert.That(surprises.Count(surprise => surprise > Agreement.Gate), Is.AtMost(metres < 5000 ? 1 : 3));

        // An honest covariance has a mean of three. Far below that, it would rule nothing out.
        Assert.That(surprises.Average(), Is.InRange(0.8, 3.3));
    }

    [Test]
    public void A_stretch_has_the_same_covariance_wherever_in_its_chain_it_lies([Range(1, 10)] int seed)
    {
        var random = new Random(seed);
        DeadReckoning start = Along(default, Steps(random, 20_000));
        Pose2[] stretch = [.. Steps(random, 100)];

        UncertainPose late = start.To(Along(start, stretch)), alone = default(DeadReckoning).To(Along(default, stretch));

        Poses.AssertNear(late.Pose, alone.Pose, 1e-6, 1e-6);
        Assert.That(Entries(late.Covariance), Is.EqualTo(Entries(alone.Covariance)).Within(1e-4));
    }

    [Test]
    public void Backwards_is_the_inverse_of_forwards([Range(1, 10)] int seed)
    {
        DeadReckoning end = Along(default, Steps(new Random(seed), 100));

        UncertainPose backwards = end.To(default), inverse = default(DeadReckoning).To(end).Inverse();

        Poses.AssertNear(backwards.Pose, inverse.Pose, 1e-9, 1e-9);
        Assert.That(Entries(backwards.Covariance), Is.EqualTo(Entries(inverse.Covariance)).Within(0.002));
    }

    private static IEnumerable<Pose2> Steps(Random random, double metres)
    {
        double turn = 0;
        for (int step = 0; step < metres / 2; step++)
        {
            if (step % 20 == 0) turn = random.Next(3) == 0 ? Normal.Sample(random, 0, 0.06) : 0;
            yield return new Pose2(2, 0, turn);
        }
    }

    private static DeadReckoning Along(DeadReckoning start, IEnumerable<Pose2> steps) =>
        steps.Aggregate(start, (reckoning, step) => reckoning.After(new UncertainPose(step, StepNoise)));

    private static double[] Entries(Covariance3 c) => [c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw];
}
