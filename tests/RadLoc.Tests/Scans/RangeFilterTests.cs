using RadLoc.Scans;

namespace RadLoc.Tests.Scans;

[Category("Kernels")]
internal sealed class RangeFilterTests
{
    // 600 bright spokes overflow 16 bits, a reference of 128 is the widest that fits them, and 20 bins are less than a window.
    [TestCase(600, 97, 2, 9)]
    [TestCase(16, 1001, 23, 128)]
    [TestCase(16, 1001, 40, 200)]
    [TestCase(16, 20, 6, 29)]
    public void Filter_equals_the_formula(int spokes, int bins, int guard, int reference)
    {
        // Just over one, so that about half of the bins pass and none ties with its threshold.
        const double Factor = 1.0001;
        var random = new Random(bins);
        byte[] power = [.. Enumerable.Range(0, spokes * bins).Select(i => (byte)(i % bins == 5 ? 255 : random.Next(120, 256)))];
        Array.Clear(power, 3 * bins, bins);
        var scan = new PolarScan(1, power, spokes, bins, metresPerBin: 0.1);
        int Response(int spoke, int bin)
        {
            double noise = Enumerable.Range(0, bins)
                .Where(i => Math.Abs(i - bin) > guard && Math.Abs(i - bin) <= guard + reference)
                .Select(i => (double)power[spoke * bins + i]).DefaultIfEmpty().Average();
            return power[spoke * bins + bin] > Factor * noise ? power[spoke * bins + bin] : 0;
        }
        int[] columns = new int[bins + 64];

        int measured = new RangeFilter(bins, guard, reference, Factor).SumInto(columns, scan);

        Assert.That(measured, Is.EqualTo(spokes - 1));
        Assert.That(
            columns[..bins],
            Is.EqualTo(Enumerable.Range(0, bins).Select(bin => Enumerable.Range(0, spokes).Sum(spoke => Response(spoke, bin)))));
    }
}
