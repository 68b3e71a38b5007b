using CsCheck;
using RadLoc.Places;

namespace RadLoc.Tests.Places;

[Category("Kernels")]
internal sealed class KdTreeTests
{
    [Test]
    public void Search_equals_a_linear_scan_at_every_size_and_window()
    {
        // Few distinct values make many ties and equal keys, and a drifting walk fills the tree from one side.
        Gen.Select(Gen.Int, Gen.Int[1, 24], Gen.OneOfConst(1, 3, 200), Gen.Bool).Sample((seed, dimensions, levels, drifts) =>
        {
            var random = new Random(seed);
            var tree = new KdTree(dimensions);
            List<float[]> keys = [];
            for (int row = 0; row < 900; row++)
            {
                float[] key =
                    [.. Enumerable.Range(0, dimensions).Select(_ => (float)random.Next(levels) + (drifts ? row / 8 : 0))];
                if (row % 15 == 0)
                {
                    int limit = random.Next(row + 1);
                    var expected = Enumerable.Range(0, limit)
                        .OrderBy(other => keys[other].Zip(key, (a, b) => (a - b) * (a - b)).Sum())
                        .Take(7);
                    Assert.That(tree.Search(key, limit, count: 7).Select(found => found.Row), Is.EqualTo(expected));
                }
                tree.Add(key);
                keys.Add(key);
            }
        }, seed: "0N0XIzNsQ0O2", iter: 40, threads: 1);
    }

    [Test]
    public void The_window_does_not_crowd_out_older_places()
    {
        var tree = new KdTree(2);
        tree.Add([30, 40]);
        for (int recent = 0; recent < 500; recent++) tree.Add([0, recent / 1000f]);

        Assert.That(tree.Search([0, 0], rowLimit: 1, count: 10), Is.EqualTo(new[] { new Neighbour(0, 50) }));
    }
}
