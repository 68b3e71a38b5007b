using RadLoc.Places;

namespace RadLoc.Tests.Places;

[Category("Kernels")]
internal sealed class SignatureSearchTests
{
    // With 256 levels the distances overflow 16 bits, and with 4 they tie.
    [Test]
    public void Search_equals_a_plain_scan([Values(4, 60, 256)] int levels, [Values(0, 5, 4096, 8999)] int rowLimit)
    {
        var random = new Random(levels);
        byte[][] signatures =
            [.. Enumerable.Range(0, 9000).Select(_ => Enumerable.Range(0, 64).Select(_ => (byte)random.Next(levels)).ToArray())];
        var search = new SignatureSearch(candidates: 10);
        foreach (byte[] signature in signatures) search.Add(signature);
        byte[] query = signatures[^1];

        var expected = Enumerable.Range(0, rowLimit)
            .Select(row => new Neighbour(row, MathF.Sqrt(signatures[row].Zip(query, (a, b) => a / 2 - b / 2).Sum(d => d * d))))
            .OrderBy(neighbour => neighbour.Distance).Take(10);

        Assert.That(search.Search(query, rowLimit), Is.EqualTo(expected));
    }

    [Test]
    public void A_revisit_is_found_far_into_a_large_map()
    {
        var random = new Random(1);
        byte[] Near(byte[] centre, int spread) => [.. centre.Select(level => (byte)(level + random.Next(-spread, spread + 1)))];
        byte[] middle = [.. Enumerable.Repeat((byte)100, 64)];
        byte[][] signatures = [.. Enumerable.Range(0, 40_000).Select(_ => Near(middle, 40))];
        var search = new SignatureSearch(candidates: 10);
        foreach (byte[] signature in signatures) search.Add(signature);
        int[] rows = [.. Enumerable.Range(39_000, 50)];

        Assert.That(rows.Select(row => search.Search(Near(signatures[row], 25), signatures.Length)[0].Row), Is.EqualTo(rows));
    }
}
