using RadLoc.Scans;

namespace RadLoc.Tests.Scans;

[Category("Kernels")]
internal sealed class EchoFinderTests
{
    private static List<Echo> Find(PolarScan scan)
    {
        List<Echo> echoes = [];
        new EchoFinder().Find(scan, echoes);
        return echoes;
    }

    /// <summary>The scalar twin: cells, a three-cell mean, CA-CFAR, and the twelve strongest local maxima.</summary>
    private static IEnumerable<(double Range, double Strength)> PlainEchoes(byte[] spoke, double metresPerBin)
    {
        int width = Math.Max(1, (int)Math.Round(0.175 / metresPerBin));
        double cellMetres = width * metresPerBin;
        int count = Math.Min(spoke.Length / width, (int)(100 / cellMetres));
        int guard = (int)Math.Ceiling(1 / cellMetres), reference = (int)Math.Round(15 / cellMetres);
        int[] cells = [.. spoke.Chunk(width).Take(count).Select(bins => bins.Sum(bin => bin))];
        double Smooth(int c) => cells[Math.Max(0, c - 1)..Math.Min(count, c + 2)].Sum() / (3.0 * width);
        double Noise(int c) =>
            cells.Where((_, i) => Math.Abs(i - c) > guard && Math.Abs(i - c) <= guard + reference).Average() / width;
        return Enumerable.Range(1, count - 2)
            .Where(c => (c + 0.5) * cellMetres >= 3 && Smooth(c) > Smooth(c - 1) && Smooth(c) >= Smooth(c + 1))
            .Select(c => (Range: (c + 0.5) * cellMetres, Strength: Smooth(c) - Noise(c)))
            .Where(echo => echo.Strength > 22).OrderByDescending(echo => echo.Strength).Take(12);
    }

    [TestCase(576, 0.173611)]
    [TestCase(3768, 0.0438)]
    [TestCase(3360, 0.0596)]
    [TestCase(301, 0.1)]
    public void Echoes_equal_those_of_the_plain_formula(int bins, double metresPerBin)
    {
        byte[] power = new byte[16 * bins];
        new Random(bins).NextBytes(power);
        var expected = power.Chunk(bins).SelectMany(spoke => PlainEchoes(spoke, metresPerBin)).ToList();

        List<Echo> found = Find(new PolarScan(1, power, 16, bins, metresPerBin));

        Assert.That(expected, Has.Count.GreaterThan(100));
        Assert.That(found.Select(echo => (double)echo.Strength), Is.EqualTo(expected.Select(echo => echo.Strength)).Within(1e-3));
        Assert.That(found.Select(echo => (double)echo.Range), Is.EqualTo(expected.Select(echo => echo.Range)).Within(0.11));
    }

    [Test]
    public void A_quarter_turn_of_azimuth_is_to_the_right_and_a_quarter_through_the_sweep()
    {
        byte[] power = new byte[400 * 500];
        new byte[] { 100, 200, 100 }.CopyTo(power, 100 * 500 + 99);

        Echo echo = Find(new PolarScan(1, power, 400, 500, 0.2) { RangeOffset = -0.3 }).Single();

        Assert.That(
            new[] { echo.Cos, echo.Sin, echo.Range, echo.Turns },
            Is.EqualTo(new[] { 0, -1, 19.8f, -0.25f }).Within(2e-3));
    }

    [Test]
    public void A_cluttered_scan_keeps_only_its_strongest_echoes()
    {
        byte[] power = new byte[400 * 576];
        new Random(1).NextBytes(power);
        double[] strongest =
            [.. power.Chunk(576).SelectMany(spoke => PlainEchoes(spoke, 0.175)).Select(echo => echo.Strength).OrderDescending()];

        List<Echo> found = Find(new PolarScan(1, power, 400, 576, 0.175));

        Assert.That(found, Has.Count.EqualTo(EchoFinder.MaxEchoes));
        Assert.That(found.Min(echo => echo.Strength), Is.EqualTo(strongest[EchoFinder.MaxEchoes - 1]).Within(0.25));
    }
}
