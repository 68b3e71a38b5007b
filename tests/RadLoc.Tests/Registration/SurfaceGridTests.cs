using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Tests.Registration;

[Category("Kernels")]
internal sealed class SurfaceGridTests
{
    [Test]
    public void Blobs_lie_at_the_weighted_means_of_their_cells([Values(0, 1, 9, 2800)] int count)
    {
        // It is used a second time, so what the first left behind would show.
        SurfaceGrid grid = GridOf(Scattered(seed: 1, 500));
        byte[] peaks = Scattered(seed: 2, count);

        grid.Build(peaks);

        var cells = Enumerable.Range(0, count).Select(i => Peak.Unpack(peaks, i))
            .GroupBy(peak => (Math.Floor(peak.X + 1e-3), Math.Floor(peak.Y + 1e-3))).ToList();
        Assert.That(grid.Blobs.ToArray().Select(blob => blob.X), Is.EqualTo(cells.Select(c => Mean(c, p => p.X))).Within(1e-4));
        Assert.That(grid.Blobs.ToArray().Select(blob => blob.Y), Is.EqualTo(cells.Select(c => Mean(c, p => p.Y))).Within(1e-4));
    }

    [Test]
    public void Spread_is_right_in_the_far_corner_where_the_moments_overflow()
    {
        // Ten peaks at each of two points, 0.2 m and 0.1 m to either side of the mean.
        Peak[] two = [new(100.3f, -100.6f, 255), new(100.7f, -100.4f, 255)];
        Blob blob = GridOf(Packed([.. Enumerable.Repeat(two, 10).SelectMany(peaks => peaks)])).Blobs[0];

        // The blob is also drawn out along the long axis of the peaks, so its variance across that axis is compared.
        const double Squared = 100.5 * 100.5, Own = 0.35 * 0.35 / 2, Beam = 0.012 * 0.012 / 2 * Squared;
        var (sin, cos) = Math.SinCos(Math.Atan2(2 * (0.02 + 0.004 * 0.004 * Squared), 0.04 - 0.01) / 2);
        double Across(double xx, double xy, double yy) => sin * sin * xx - 2 * sin * cos * xy + cos * cos * yy;
        Assert.That(
            new[] { blob.X, blob.Y, Across(blob.XX, blob.XY, blob.YY) },
            Is.EqualTo(new[] { 100.5, -100.5, Across(0.04 + Own + Beam, 0.02 + Beam, 0.01 + Own + Beam) }).Within(1e-4));
    }

    [Test]
    public void Pairs_are_those_of_a_plain_search([Values(0, 40, 2800)] int count)
    {
        SurfaceGrid query = GridOf(Scattered(seed: 3, count)), reference = GridOf(Scattered(seed: 4, 2800));
        var pose = new Pose2(7.31, -30.17, 0.7);

        var found = new BlobPairs().Of([new Reference(reference, default)], query, pose).ToArray()
            .SelectMany(block => Enumerable.Range(0, LaneBlock.Width).Select(lane =>
                new[] { block.QueryX[lane], block.ReferenceY[lane], block.Weight[lane], block.XX[lane] + block.YY[lane] }))
            .Where(pair => pair[2] > 0);

        List<double[]> expected = [];
        Blob[] others = [.. reference.Blobs.ToArray().OrderBy(blob => (Math.Floor(blob.Y + 1e-4), blob.X))];
        var (sin, cos) = Math.SinCos(pose.Yaw);
        foreach (Blob own in query.Blobs)
        {
            Pose2 at = pose * new Pose2(own.X, own.Y, 0);
            double Cells(Blob other) => Math.Max(
                Math.Abs(Math.Floor(other.X + 1e-4) - Math.Floor(at.X)), Math.Abs(Math.Floor(other.Y + 1e-4) - Math.Floor(at.Y)));
            if (!others.Any(other => Cells(other) <= 1)) continue;
            foreach (Blob other in others.Where(other => Cells(other) <= (at.Length > 30 ? 2 : 1)))
            {
                double xx = cos * cos * own.XX - 2 * sin * cos * own.XY + sin * sin * own.YY + other.XX;
                double xy = sin * cos * (own.XX - own.YY) + (cos * cos - sin * sin) * own.XY + other.XY;
                double trace = own.XX + own.YY + other.XX + other.YY;
                double otherY = pose.To(new Pose2(other.X, other.Y, 0)).Y;
                expected.Add([own.X, otherY, own.Mass * other.Mass, trace / (xx * (trace - xx) - xy * xy)]);
            }
        }
        Assert.That(expected, Has.Count.AtLeast(count / 10));
        Assert.That(found.SelectMany(pair => pair), Is.EqualTo(expected.SelectMany(pair => pair)).Within(1e-3));
    }

    [TestCase(5.5f, 5.5f, 0, Description = "Its own cell")]
    [TestCase(6.5f, 5.5f, 0, Description = "A side before a corner")]
    [TestCase(6.5f, 6.5f, 1)]
    [TestCase(4.5f, 4.5f, 0, Description = "A corner")]
    [TestCase(3.5f, 5.5f, -1)]
    [TestCase(1e9f, -1e9f, -1)]
    public void Nearest_blob_is_within_a_cell(float x, float y, int index)
    {
        SurfaceGrid grid = GridOf(Packed([new(5.5f, 5.5f, 50), new(7.5f, 6.5f, 50)]));

        Assert.That(grid.Blobs.IndexOf(grid.Near(x, y)), Is.EqualTo(index));
    }

    [Test]
    public void A_post_is_repeated_and_a_car_that_has_moved_on_is_not()
    {
        SurfaceGrid before = GridOf(Packed([new(20, 8, 50), new(30, 3, 90), new(-70, -5, 50)]));
        SurfaceGrid now = GridOf(Packed([new(18, 8, 50), new(25, 3, 90), new(-72, -5.7f, 50)]));

        short[] repeated = [.. Overlap.Repeated(before, now, new Pose2(2, 0, 0), new short[3])];

        Assert.That(repeated, Is.EqualTo(new[] { 0, 2 }), "the far post may lie further off, as the beam is wider there");
    }

    private static double Mean(IEnumerable<Peak> peaks, Func<Peak, double> of) =>
        peaks.Sum(peak => peak.Strength * of(peak)) / peaks.Sum(peak => peak.Strength);

    private static SurfaceGrid GridOf(byte[] peaks)
    {
        var grid = new SurfaceGrid();
        grid.Build(peaks);
        return grid;
    }

    /// <summary>Out to the corners, and crowded near the radar.</summary>
    private static byte[] Scattered(int seed, int count)
    {
        var random = new Random(seed);
        float Metres() => 102 * MathF.Pow(2 * random.NextSingle() - 1, 3);
        return Packed([.. Enumerable.Range(0, count).Select(_ => new Peak(Metres(), Metres(), random.Next(1, 256)))]);
    }

    private static byte[] Packed(Peak[] peaks)
    {
        byte[] packed = new byte[peaks.Length * Peak.PackedBytes];
        foreach (var (index, peak) in peaks.Index()) peak.Pack(packed, index);
        return packed;
    }
}
