using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Tests.Registration;

[Category("Kernels")]
internal sealed class ScreeningTests
{
    [Test]
    public void Ring_distance_is_the_least_rms_difference_over_all_turns([Values(0, 1, 50, 127)] int turn)
    {
        const int Angles = SpectrumRings.Angles;
        var random = new Random(turn);
        byte[] query = [.. Enumerable.Range(0, SpectrumRings.Rings * Angles).Select(_ => (byte)random.Next(10, 130))];
        int Turned(int i, int by) => query[i / Angles * Angles + (i + Angles - by) % Angles];
        byte[] match = [.. query.Select((_, i) => (byte)(Turned(i, turn) + random.Next(-9, 10)))];
        var rings = new RingCorrelator();
        rings.SetQuery(query);

        RingMatch found = rings.Compare(match);

        double least = Enumerable.Range(0, Angles)
            .Min(by => Math.Sqrt(match.Select((level, i) => Math.Pow(level - Turned(i, by), 2)).Average()));
        Assert.That(found.Distance, Is.EqualTo(least / SpectrumRings.MeanLevel).Within(1e-5));
        Assert.That(found.Yaw, Is.EqualTo(turn * Math.PI / Angles).Within(0.002));
    }

    [Test]
    public void Windows_are_summed_as_by_a_plain_loop([Values(0, 17, 400)] int count)
    {
        const int Stride = SparseCorrelator.Stride, Window = SparseCorrelator.Window, Reach = SparseCorrelator.Reach;
        var random = new Random(count);
        byte[] image = random.GetItems<byte>([0, 7, 14, 14], Stride * Stride);
        int[] offsets = [.. Enumerable.Range(0, count).Select(_ => random.Next(-125, 126) * Stride + random.Next(-125, 126))];
        ushort[] sums = new ushort[Window * Window];

        SparseCorrelator.SumWindows(image, offsets, sums);

        Assert.That(sums, Is.EqualTo(sums.Select((_, i) =>
            offsets.Sum(offset =>
                image[SparseCorrelator.Origin + offset + (i / Window - Reach) * Stride + i % Window - Reach]))));
    }

    [Test]
    public void Sparse_correlation_finds_the_pose_from_half_the_yaw([Values(0.4, -2.5)] double yaw)
    {
        var (street, truth) = (new Scene(Scene.Street(seed: 1)), new Pose2(14, -5, yaw));
        using var registrar = new Registrar();
        var screen = new SparseCorrelator();
        screen.SetQuery(registrar.Whitened(PeaksOf(street.Scan(truth), registrar)), 1);

        CoarsePose found = screen.Correlate(PeaksOf(street.Scan(default), registrar), Math.IEEERemainder(yaw, Math.PI));

        Poses.AssertNear(found.Pose, truth, metres: 0.8, degrees: 1e-6);
        Assert.That(found.Score, Is.GreaterThan(2 * SparseCorrelator.LeastScore));
        Assert.That(
            screen.Correlate(PeaksOf(new Scene(Scene.Street(seed: 2)).Scan(default), registrar), yaw).Score,
            Is.LessThan(SparseCorrelator.LeastScore));
        Assert.That(screen.Correlate([], yaw).Score, Is.Zero);
    }

    private static byte[] PeaksOf(PolarScan scan, Registrar registrar)
    {
        var describer = new SpectrumDescriber(new DetectorOptions(), registrar);
        return describer.Describe(describer.Reduce(scan, []), default, null!).Peaks;
    }
}
