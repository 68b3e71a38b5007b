using RadLoc.Fleet;
using RadLoc.Ros.Fleet;
using RadLoc.Scans;

namespace RadLoc.Ros.Tests.Fleet;

internal sealed class PackingTests
{
    [TestCase(0)]
    [TestCase(1)]
    [TestCase(EchoFinder.MaxEchoes)]
    public void Peaks_arrive_within_half_a_step_and_without_bias(int count)
    {
        var random = new Random(count);
        float Anywhere() => (random.NextSingle() * 2 - 1) * Peak.Reach;
        byte[] packed = Pack([.. Enumerable.Range(0, count).Select(_ => new Peak(Anywhere(), Anywhere(), random.Next(1, 256)))]);

        List<Peak> sent = Unpack(packed), got = Unpack(PeakCodec.Expand(PeakCodec.Compress(packed)));

        Assert.That(got, Has.Count.EqualTo(count));
        static bool AreNear(Peak a, Peak b) => Math.Max(Math.Abs(a.X - b.X), Math.Abs(a.Y - b.Y)) < 0.101
            && Math.Abs(Math.Sqrt(a.Strength) - Math.Sqrt(b.Strength)) <= 0.5;
        Assert.That(sent.Where(peak => !got.Exists(other => AreNear(peak, other))), Is.Empty);
        if (count > 1) Assert.That(got.Average(peak => peak.X), Is.EqualTo(sent.Average(peak => peak.X)).Within(0.005));
    }

    [Test]
    public void More_peaks_than_a_scan_has_are_refused_however_well_they_compress() => Assert.That(
        () => PeakCodec.Expand(PeakCodec.Compress(new byte[(EchoFinder.MaxEchoes + 1) * Peak.PackedBytes])),
        Throws.TypeOf<BadInputException>());

    [Test]
    public void Sketch_has_the_cells_of_the_peaks_however_far_apart_they_are()
    {
        Peak[] peaks =
            [new(-101.6f, -101.6f, 9), new(-101.6f, -100.8f, 9), new(0, 0, 9), new(0.8f, 0, 9), new(101.6f, 101.6f, 9)];

        byte[] sketch = Sketch.Of(Pack([.. peaks, new(0.1f, 0.1f, 5)]));

        Assert.That(Sketch.IsValid(sketch));
        Assert.That(
            Unpack(Sketch.Peaks(sketch)).SelectMany(peak => new[] { peak.X, peak.Y }),
            Is.EqualTo(peaks.SelectMany(peak => new[] { peak.X, peak.Y })).Within(0.01));
        Assert.That(Sketch.IsValid([.. sketch, 7]), Is.False, "beyond the last cell");
    }

    [Test]
    public void Scans_and_sketches_keep_their_scale([Values(0.25f, 0.5f, 1, 2, 256)] float scale)
    {
        byte[] buffer = new byte[Peak.MostBytes];
        new Peak(80 * scale, -40 * scale, 64).Pack(buffer, 0, scale);
        byte[] peaks = Peak.Finish(buffer, 1, scale).ToArray(), sketch = Sketch.Of(peaks);

        Assert.That(PeakCodec.Expand(PeakCodec.Compress(peaks)), Is.EqualTo(peaks));
        Assert.That(Sketch.IsValid(sketch));
        Assert.That(Sketch.Peaks(sketch), Is.EqualTo(peaks));
    }

    [Test]
    public void Sketch_keeps_the_strongest_cells()
    {
        Peak[] peaks = [.. Enumerable.Range(0, 2000).Select(i => new Peak(i % 50 * 0.8f, i / 50 * 0.8f, i < 1600 ? 10 : 90))];

        Assert.That(Unpack(Sketch.Peaks(Sketch.Of(Pack(peaks)))).Select(peak => peak.Y), Has.Exactly(400).GreaterThan(25.5f));
    }

    private static byte[] Pack(Peak[] peaks)
    {
        byte[] packed = new byte[peaks.Length * Peak.PackedBytes];
        foreach (var (i, peak) in peaks.Index()) peak.Pack(packed, i);
        return packed;
    }

    private static List<Peak> Unpack(byte[] packed) =>
        [.. Enumerable.Range(0, Peak.CountIn(packed)).Select(i => Peak.Unpack(packed, i))];
}
