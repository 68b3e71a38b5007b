using RadLoc.Places;

namespace RadLoc.Tests.Places;

/// <summary>Holds the descriptor and the search against the paper's equations, written out as they stand.</summary>
[Category("Kernels")]
internal sealed class PaperEquationTests
{
    // MulRan's geometry, for which the paper gives its sizes: 3360 bins in 40 bands of 84.
    private const int Bins = 3360, Patch = 84, Bands = 40, NearBands = 20;
    private const double MetresPerBin = 200.0 / Bins;

    private static readonly DetectorOptions Paper = new() { Method = LoopMethod.Paper };

    private static byte[][] Speckle(int spokes, int seed)
    {
        var random = new Random(seed);
        byte Bin(int j) => byte.CreateSaturating(-(10 + 30.0 * (j / 200 % 3)) * Math.Log(1 - random.NextDouble()));
        return [.. Enumerable.Range(0, spokes).Select(_ => Enumerable.Range(0, Bins).Select(Bin).ToArray())];
    }

    private static float[] Describe(byte[][] spokes, DetectorOptions options) =>
        new BandDescriber(options)
            .Describe(new PolarScan(1, spokes.SelectMany(spoke => spoke).ToArray(), spokes.Length, Bins, MetresPerBin));

    /// <summary>Equation 1: d_n is the mean over all azimuths and the n-th patch of ranges.</summary>
    private static double[] Pool(byte[][] image) => [.. Enumerable.Range(0, Bands).Select(
        n => image.Sum(spoke => spoke[(n * Patch)..((n + 1) * Patch)].Sum(p => (double)p)) / (image.Length * Patch))];

    private static double Alpha(int cells) => cells * (Math.Pow(0.2, -1.0 / cells) - 1);

    private static double L2(IEnumerable<double> a, IEnumerable<double> b) =>
        Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum());

    [Test]
    public void Descriptor_is_the_pooled_response_of_CFAR_along_range()
    {
        const int Guard = 17, Reference = 84;
        byte[][] image = Speckle(16, seed: 1);
        static byte Response(byte[] spoke, int j)
        {
            double noise = Enumerable.Range(j - Guard - Reference, Reference).Concat(Enumerable.Range(j + Guard + 1, Reference))
                .Where(i => i is >= 0 and < Bins).Average(i => spoke[i]);
            return spoke[j] > Alpha(2 * Reference) * noise ? spoke[j] : (byte)0;
        }

        double[] expected = Pool([.. image.Select(spoke => spoke.Select((_, j) => Response(spoke, j)).ToArray())]);

        Assert.That(Describe(image, Paper), Is.EqualTo(expected).Within(1e-4));
    }

    [Test]
    public void Authors_descriptor_is_the_raw_mean_of_the_unsaturated_spokes()
    {
        byte[][] image = Speckle(400, seed: 2);
        foreach (int saturated in new[] { 0, 7, 8, 300, 399 }) Array.Fill(image[saturated], (byte)200);
        double[] means = [.. image.Select(spoke => spoke.Average(p => p))];
        double Noise(int i) =>
            Enumerable.Range(3, 84).SelectMany(k => new[] { i - k, i + k }).Average(other => means[(other + 400) % 400]);
        byte[][] kept = [.. image.Where((_, i) => means[i] <= Alpha(168) * Noise(i))];

        Assert.That(kept, Has.Length.EqualTo(395));
        Assert.That(Describe(image, new DetectorOptions { Cfar = BandCfar.Azimuth }), Is.EqualTo(Pool(kept)).Within(1e-4));
    }

    [Test]
    public void Descriptor_changes_neither_with_heading_nor_with_lost_spokes([Values] LoopMethod method)
    {
        var options = new DetectorOptions { Method = method };
        byte[][] image = Speckle(300, seed: 3), lost = [.. Enumerable.Repeat(new byte[Bins], 100)];

        Assert.That(Describe([.. image[77..], .. lost, .. image[..77]], options), Is.EqualTo(Describe(image, options)));
    }

    [Test]
    public void Both_search_stages_follow_the_equations([Values] LoopMethod variant)
    {
        bool paper = variant == LoopMethod.Paper;
        var random = new Random(4);
        float[][] database = [.. Enumerable.Range(0, 3000)
            .Select(_ => Enumerable.Range(1, Bands).Select(k => 80f * random.NextSingle() / k).ToArray())];
        var search = new BandSearch(new DetectorOptions { Method = variant });
        foreach (float[] descriptor in database[..2950]) search.Add(descriptor);
        IEnumerable<double> Near(float[] d) => d.Take(NearBands).Select((value, i) => (paper ? Math.Sqrt(i + 1) : i + 1) * value);
        double Fine(float[] a, float[] b) =>
            paper ? L2(a.Select(x => (double)x), b.Select(x => (double)x)) : a.Zip(b, (x, y) => Math.Abs(x - y)).Average();

        foreach (float[] query in database[2950..])
        {
            int[] coarse = [.. Enumerable.Range(0, 2900).OrderBy(m => L2(Near(query), Near(database[m]))).Take(10)];
            int[] fine = [.. coarse.OrderBy(m => Fine(query, database[m]))];

            Neighbour[] found = search.Search(query, rowLimit: 2900);

            Assert.That(search.Coarse(query, rowLimit: 2900).Select(neighbour => neighbour.Row), Is.EqualTo(coarse));
            Assert.That(found.Select(neighbour => neighbour.Row), Is.EqualTo(fine));
            Assert.That(
                found.Select(neighbour => (double)neighbour.Distance),
                Is.EqualTo(fine.Select(m => Fine(query, database[m]))).Within(1e-4));
        }
    }

    [TestCase(576, 0.173611, 20)]
    [TestCase(3768, 0.0438, 33)]
    [TestCase(6848, 0.04381, 40)]
    public void Bands_are_five_metres_deep_on_every_radar(int bins, double metresPerBin, int bands)
    {
        byte[] power = [.. Enumerable.Range(0, 16 * bins).Select(i => (byte)(1 + (i % bins + 0.5) * metresPerBin / 5))];

        float[] descriptor = new BandDescriber(new DetectorOptions()).Describe(new PolarScan(1, power, 16, bins, metresPerBin));

        Assert.That(descriptor, Is.EqualTo(Enumerable.Range(1, bands)).Within(1e-3));
    }
}
