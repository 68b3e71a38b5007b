using RadLoc.Evaluation.Baselines;

namespace RadLoc.Evaluation.Tests.Baselines;

internal sealed class ScanContextTests
{
    [Test]
    public void Cell_is_the_mean_of_its_measured_spokes_and_bins()
    {
        // Three spokes to a sector, and two bins to a ring. The third spoke of sector 7 is lost.
        byte[] power = new byte[360 * 80];
        (power[21 * 80 + 10], power[21 * 80 + 11], power[22 * 80 + 11], power[22 * 80 + 12]) = (100, 60, 40, 8);

        byte[] cells = ScanContext.Describe(new PolarScan(1, power, 360, 80, metresPerBin: 1), reachMetres: 80);

        Assert.That(
            cells.Index().Where(cell => cell.Item > 0),
            Is.EqualTo(new[] { (7 * 40 + 5, (byte)50), (7 * 40 + 6, (byte)2) }));
    }

    [Test]
    public void Distance_is_one_minus_the_mean_cosine_at_the_best_turn()
    {
        byte[] query = new byte[4800], match = new byte[4800];
        for (int sector = 0; sector < 120; sector++) query[sector * 40] = match[sector * 40] = 9;
        (query[10 * 40], query[10 * 40 + 1]) = (3, 4);
        (match[115 * 40], match[115 * 40 + 1]) = (0, 200);

        // The odd sectors have a cosine of 0.8 with each other, and the other 119 agree.
        Assert.That(ScanContext.Distance(query, match), Is.EqualTo(0.2 / 120).Within(1e-5));
    }

    [Test]
    public void Search_finds_a_turned_scene_among_the_rows_allowed()
    {
        var random = new Random(3);
        byte[][] scenes = [.. Enumerable.Range(0, 50).Select(_ => random.GetItems<byte>([0, 30, 200], 4800))];
        var search = new ScanContext(candidates: 10);
        Array.ForEach(scenes, search.Add);
        byte[] turned = [.. scenes[31][(17 * 40)..], .. scenes[31][..(17 * 40)]];

        Assert.That(search.Search(turned, rowLimit: 50)[0].Row, Is.EqualTo(31));
        Assert.That(search.Search(turned, rowLimit: 31).Select(found => found.Row), Has.Exactly(10).LessThan(31));
    }
}
