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

    /// <summary>Gaussian noise about a floor, with a return of this height in about one cell in forty.</summary>
    private static byte[] Cluttered(int spokes, int bins, double metresPerBin, double sigma, double height, double floor = 60)
    {
        var random = new Random(bins);
        int width = Math.Max(1, (int)Math.Round(0.175 / metresPerBin));
        double[] levels = [.. MathNet.Numerics.Distributions.Normal.Samples(random, floor, sigma).Take(spokes * bins)];
        for (int at = 0; at + 3 * width < levels.Length; at += width * random.Next(4, 76))
        {
            double own = height * (0.7 + 0.3 * random.NextDouble());
            for (int i = 0; i < 3 * width; i++) levels[at + i] += own;
        }
        return Array.ConvertAll(levels, level => byte.CreateSaturating(level + 0.5));
    }

    /// <summary>The scalar twin: cells, a three-cell mean, CA-CFAR, and the twelve strongest local maxima from 3 m on.</summary>
    private static IEnumerable<(double Range, double Strength)> PlainEchoes(byte[] spoke, double metresPerBin, double noise)
    {
        int width = Math.Max(1, (int)Math.Round(0.175 / metresPerBin));
        double cellMetres = width * metresPerBin;
        int count = Math.Min(spoke.Length / width, (int)(100 / cellMetres));
        int guard = (int)Math.Ceiling(1 / cellMetres), reference = (int)Math.Round(15 / cellMetres);
        int[] cells = [.. spoke.Chunk(width).Take(count).Select(bins => bins.Sum(bin => bin))];
        double Smooth(int c) => cells[Math.Max(0, c - 1)..Math.Min(count, c + 2)].Sum() / (3.0 * width);
        double Mean(int c) =>
            cells.Where((_, i) => Math.Abs(i - c) > guard && Math.Abs(i - c) <= guard + reference).Average() / width;
        return Enumerable.Range(1, count - 2)
            .Where(c => (c + 0.5) * cellMetres >= 0.75 && Smooth(c) > Smooth(c - 1) && Smooth(c) >= Smooth(c + 1))
            .Select(c => (Range: (c + 0.5) * cellMetres, Strength: (Smooth(c) - Mean(c)) / noise * 22 / 3))
            .Where(echo => echo.Strength > 22).OrderByDescending(echo => echo.Strength).Take(12).Where(echo => echo.Range >= 3);
    }

    [TestCase(576, 0.173611)]
    [TestCase(3768, 0.0438)]
    [TestCase(3360, 0.0596)]
    [TestCase(601, 0.1)]
    public void Echoes_equal_those_of_the_plain_formula(int bins, double metresPerBin)
    {
        byte[] power = Cluttered(16, bins, metresPerBin, sigma: 12, height: 80);
        var (finder, found) = (new EchoFinder(), new List<Echo>());

        finder.Find(new PolarScan(1, power, 16, bins, metresPerBin), found);

        var expected = power.Chunk(bins).SelectMany(spoke => PlainEchoes(spoke, metresPerBin, finder.Noise)).ToList();
        Assert.That(expected, Has.Count.GreaterThan(100));
        Assert.That(found.Select(echo => (double)echo.Strength), Is.EqualTo(expected.Select(echo => echo.Strength)).Within(1e-3));
        Assert.That(found.Select(echo => (double)echo.Range), Is.EqualTo(expected.Select(echo => echo.Range)).Within(0.11));
    }

    [Test]
    public void Noise_alone_gives_few_echoes_and_an_empty_sweep_however_loud_it_is([Values(3, 8, 20)] double sigma)
    {
        List<Echo> echoes = [];

        new EchoFinder().Find(new PolarScan(1, Cluttered(400, 576, 0.175, sigma, height: 0), 400, 576, 0.175), echoes);

        Assert.That(echoes, Has.Count.LessThan(200));
        Assert.That(new Sweep(1, echoes, Scale: 1).IsEmpty);
    }

    [Test]
    public void The_gain_and_the_floor_of_the_radar_do_not_change_its_echoes()
    {
        byte[] quiet = Cluttered(200, 576, 0.175, sigma: 5, height: 30, floor: 25);
        byte[] loud = Array.ConvertAll(quiet, level => (byte)(3 * level + 20));

        List<Echo> a = Find(new PolarScan(1, quiet, 200, 576, 0.175)), b = Find(new PolarScan(1, loud, 200, 576, 0.175));

        Assert.That(b, Has.Count.EqualTo(a.Count).Within(2).Percent.And.Count.GreaterThan(1000));
        Assert.That(b.Average(echo => echo.Strength), Is.EqualTo(a.Average(echo => echo.Strength)).Within(3).Percent);
    }

    [Test]
    public void The_scale_follows_a_vehicle_from_a_corridor_into_the_street_and_back()
    {
        var (finder, echoes) = (new EchoFinder(), new List<Echo>());
        float After(int scans, double wallMetres)
        {
            byte[] power = Cluttered(400, 576, 0.175, sigma: 8, height: 0);
            for (int spoke = 0; spoke < 400; spoke++) power.AsSpan(spoke * 576 + (int)(wallMetres / 0.175), 3).Fill(160);
            for (int scan = 0; scan < scans; scan++) finder.Find(new PolarScan(1, power, 400, 576, 0.175), echoes);
            Assert.That(echoes.Count(echo => Math.Abs(echo.Range - wallMetres) < 0.5), Is.AtLeast(400));
            return finder.Scale;
        }

        Assert.That((float[])[After(1, 1), After(8, 70), After(8, 29), After(8, 20), After(12, 1)],
            Is.EqualTo([0.25f, 1, 1, 0.5f, 0.25f]));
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
        byte[] power = Cluttered(400, 576, 0.175, sigma: 12, height: 80);
        var (finder, found) = (new EchoFinder(), new List<Echo>());

        finder.Find(new PolarScan(1, power, 400, 576, 0.175), found);

        double[] strongest = [.. power.Chunk(576).SelectMany(spoke => PlainEchoes(spoke, 0.175, finder.Noise))
            .Select(echo => echo.Strength).OrderDescending()];
        Assert.That(found, Has.Count.EqualTo(EchoFinder.MaxEchoes));
        Assert.That(found.Min(echo => echo.Strength), Is.EqualTo(strongest[EchoFinder.MaxEchoes - 1]).Within(0.25));
    }
}
