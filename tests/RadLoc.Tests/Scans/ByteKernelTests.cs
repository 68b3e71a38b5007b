using RadLoc.Scans;

namespace RadLoc.Tests.Scans;

[Category("Kernels")]
internal sealed class ByteKernelTests
{
    private static readonly int[] Lengths = [16, 17, 31, 64, 65, 127, 576, 3371, 6848, 32768];

    private static byte[] Spoke(int length, bool saturated)
    {
        byte[] spoke = new byte[length];
        if (saturated) Array.Fill(spoke, byte.MaxValue);
        else new Random(length).NextBytes(spoke);
        return spoke;
    }

    [Test]
    public void Column_sums_equal_plain_addition([ValueSource(nameof(Lengths))] int length, [Values] bool saturated)
    {
        byte[] spoke = Spoke(length, saturated);
        ushort[] even = new ushort[length / 2 + 1], odd = new ushort[length / 2 + 1];

        int[] totals =
            [.. Enumerable.Range(0, ByteKernels.MaxSpokesPerSum).Select(_ => ByteKernels.AddToColumns(spoke, even, odd))];

        Assert.That(totals, Is.All.EqualTo(spoke.Sum(bin => bin)));
        Assert.That(
            Enumerable.Range(0, length).Select(bin => (int)(bin % 2 == 0 ? even : odd)[bin / 2]),
            Is.EqualTo(spoke.Select(bin => bin * ByteKernels.MaxSpokesPerSum)));
    }

    [Test]
    public void Cells_are_the_sums_of_their_bins([ValueSource(nameof(Lengths))] int length, [Values(1, 2, 3, 4, 13)] int width)
    {
        byte[] spoke = Spoke(length, saturated: false);
        var cfar = new RangeCfar(length / width, width, guard: 1, reference: 2);
        float[] levels = new float[length + 16];

        cfar.Load(spoke);
        cfar.Filter(radius: 0, levels, noise: new float[levels.Length]);

        Assert.That(
            levels[..cfar.Cells],
            Is.EqualTo(spoke.Chunk(width).Take(cfar.Cells).Select(bins => bins.Sum(bin => bin))));
    }
}
