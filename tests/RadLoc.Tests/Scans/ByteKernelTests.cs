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
    public void Sliding_sums_equal_plain_addition([ValueSource(nameof(Lengths))] int length, [Values(1, 3, 4, 13)] int width)
    {
        byte[] spoke = Spoke(length, saturated: false);
        ushort[] sums = new ushort[length - width + 1];

        ByteKernels.SlidingSums(spoke, width, sums);

        Assert.That(sums, Is.EqualTo(Enumerable.Range(0, sums.Length).Select(i => spoke[i..(i + width)].Sum(bin => bin))));
    }
}
