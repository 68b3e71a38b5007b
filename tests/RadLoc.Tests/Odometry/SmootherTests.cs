using MathNet.Numerics.LinearAlgebra;
using RadLoc.Calibration;
using RadLoc.Odometry;

namespace RadLoc.Tests.Odometry;

internal sealed class SmootherTests
{
    [Test]
    public void Pivoting_on_every_variable_gives_the_covariance_and_the_mean([Range(1, 3)] int seed)
    {
        var (gaussian, information, pull) = RandomGaussian(seed);

        for (int i = 0; i < gaussian.Count; i++) gaussian.Pivot(i);

        AssertHolds(gaussian, information.Inverse(), information.Solve(pull));
    }

    [Test]
    public void Observing_a_variable_adds_its_information()
    {
        var (gaussian, information, pull) = RandomGaussian(seed: 4);
        for (int i = 0; i < gaussian.Count; i++) gaussian.Pivot(i);

        gaussian.Observe(2, value: 3, variance: 0.1);

        (information[2, 2], pull[2]) = (information[2, 2] + 10, pull[2] + 30);
        AssertHolds(gaussian, information.Inverse(), information.Solve(pull));
    }

    [Test]
    public void Loosening_a_variable_adds_to_its_variance_and_keeps_the_mean()
    {
        var (gaussian, information, pull) = RandomGaussian(seed: 5);

        gaussian.Loosen(1, variance: 0.7);

        for (int i = 0; i < gaussian.Count; i++) gaussian.Pivot(i);
        Matrix<double> covariance = information.Inverse();
        covariance[1, 1] += 0.7;
        AssertHolds(gaussian, covariance, information.Solve(pull));
    }

    [Test]
    public void Closed_intervals_count_as_much_as_open_ones()
    {
        const int Count = 5 * Smoother.Lag;
        var rig = new SmootherRig();
        int count = 0;

        // All that is above zero is measured early, and so lies in the marginalised prior.
        rig.Drive(Count, match => match with { Doppler = (count++ < Smoother.Lag ? 0.05 : 0, 0.1) });

        double information = Count / (0.1 * 0.1) + Math.Pow(Variables.Priors[Variables.Doppler].Sigma, -2);
        Assert.That(rig.Steps, Has.Length.EqualTo(Smoother.Lag));
        Assert.That(
            rig.Calibrator.Free[Variables.Doppler],
            Is.EqualTo(Smoother.Lag * 0.05 / (0.1 * 0.1) / information).Within(8).Percent);
    }

    [Test]
    public void A_match_that_neither_the_odometry_nor_the_prior_allows_loses_its_weight()
    {
        var rig = new SmootherRig();
        rig.AddOdometry();
        rig.Drive(40);

        Pose2 error =
            rig.Drive(1, match => match with { Step = new(match.Step.Pose * new Pose2(6, 0, 0), SmootherRig.Drift.Times(400)) });

        Assert.That(error.Length, Is.LessThan(0.1));
    }

    [Test]
    public void A_break_keeps_the_calibration_and_forgetting_drops_it()
    {
        var rig = new SmootherRig { Mount = new Pose2(1.5, 0, 0) };
        rig.AddOdometry();
        rig.Drive(80);

        rig.Smoother.Break();
        Gaussian kept = rig.Smoother.Solve(plainIntervals: 0);

        Assert.That(rig.Smoother.StepsIn(kept), Is.Empty);
        Assert.That(kept[Variables.MountX], Is.EqualTo(1.5).Within(0.1));
        rig.Smoother.Forget(Variables.MountX);
        Gaussian dropped = rig.Smoother.Solve(plainIntervals: 0);
        Assert.That(
            new[] { dropped[Variables.MountX], dropped.Sigma(Variables.MountX) }, Is.EqualTo(new[] { 0, 1.5 }).Within(1e-6));
    }

    private static (Gaussian, Matrix<double>, Vector<double>) RandomGaussian(int seed)
    {
        const int Count = 11;
        Matrix<double> root = Matrix<double>.Build.Random(2 * Count, Count, seed);
        Matrix<double> information = root.TransposeThisAndMultiply(root);
        Vector<double> pull = Vector<double>.Build.Random(Count, seed);
        var gaussian = new Gaussian(Count + 3);
        gaussian.Clear(Count);
        foreach (var (row, column, value) in information.EnumerateIndexed())
            (gaussian[row, column], gaussian[row]) = (value, pull[row]);
        return (gaussian, information, pull);
    }

    private static void AssertHolds(Gaussian gaussian, Matrix<double> covariance, Vector<double> mean)
    {
        Assert.That(Enumerable.Range(0, mean.Count).Select(row => gaussian[row]), Is.EqualTo(mean.ToArray()).Within(1e-9));
        Assert.That(
            covariance.EnumerateIndexed().Select(cell => gaussian[cell.Item1, cell.Item2] - cell.Item3),
                Is.All.Zero.Within(1e-9));
    }
}
