using RadLoc.Graph;
using RadLoc.Storage.Exports;

namespace RadLoc.Storage.Tests.Exports;

internal sealed class G2oFileTests
{
    private const string Triangle = """
        VERTEX_SE2 10 0.000000 0.000000 0.000000000
        VERTEX_SE2 20 2.000000 0.000000 0.000000000
        VERTEX_SE2 30 2.000000 1.500000 -0.250000000
        EDGE_SE2 10 20 2.000000 0.000000 0.000000000 400 10 20 300 30 250000
        EDGE_SE2 20 30 0.000000 1.500000 -0.250000000 400 10 20 300 30 250000
        EDGE_SE2 30 10 -1.500000 -2.000000 0.250000000 100 1 2 50 3 10000

        """;

    [Test]
    public void File_is_written_back_as_it_was_read()
    {
        G2oFile file = Read(Triangle);
        var text = new StringWriter();
        file.Write(text);

        Assert.That(text.ToString(), Is.EqualTo(Triangle));
        Assert.That((file.Graph.Odometry.Count, file.Graph.Loops.Count), Is.EqualTo((2, 1)));
    }

    [Test]
    public void Information_is_along_the_axes_of_the_edges_end()
    {
        // The end has turned left by 45 degrees and is unsure along its own x, which is the start's diagonal x = y.
        Covariance3 c = Read("EDGE_SE2 0 1 1 0 0.78539816339745 0.25 0 0 1 0 100").Graph.Odometry[0].Covariance;

        Assert.That(new[] { c.XX, c.XY, c.YY, c.YawYaw }, Is.EqualTo(new[] { 2.5, 1.5, 2.5, 0.01 }).Within(1e-9));
    }

    [Test]
    public void File_may_be_saved_as_people_do()
    {
        string saved = "\uFEFF# a graph\r\n\r\nFIX 10\r\n" + Triangle.ToLowerInvariant().Replace(" ", " \t")
            .Replace("\n", " # note\r\n");

        Assert.That(Read(saved).Graph.Loops, Is.EqualTo(Read(Triangle).Graph.Loops));
    }

    [TestCase("VERTEX_SE3:QUAT 0 0 0 0 0 0 0 1", "line 7: 'VERTEX_SE3:QUAT' is not VERTEX_SE2")]
    [TestCase("VERTEX_SE2 10 0 0 0", "vertex 10 is given twice")]
    [TestCase("VERTEX_SE2 40 0,5 0 0", "'0,5' is not a usable number")]
    [TestCase("VERTEX_SE2 40 nan 0 0", "'nan' is not a usable number")]
    [TestCase("VERTEX_SE2 -1 0 0 0", "'-1' is not an id")]
    [TestCase("EDGE_SE2 10 30 1 2", "11 values, not 4")]
    [TestCase("EDGE_SE2 10 10 0 0 0 1 0 0 1 0 1", "to itself")]
    [TestCase("EDGE_SE2 10 40 0 0 0 1 0 0 1 0 1", "line 7: the edge names vertex 40")]
    [TestCase("EDGE_SE2 10 30 0 0 0 1 0 1 1 0 0", "not positive definite")]
    public void Bad_line_is_named_with_its_cause(string line, string cause) =>
        Assert.That(() => Read(Triangle + line), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [Test]
    public void Cut_or_corrupted_file_ends_in_finite_poses_or_our_own_error()
    {
        var random = new Random(1);
        string[] intruders = ["0", "9", "-", "e29", "e-99", ".", " ", "\n", "#", "\0", "99999999999999999999"];
        int solved = 0;
        for (int trial = 0; trial < 1000; trial++)
        {
            string text = trial % 4 == 0 ? Triangle[..random.Next(Triangle.Length)] : Triangle;
            for (int change = random.Next(3); change > 0; change--)
                text = text.Insert(random.Next(text.Length + 1), intruders[random.Next(intruders.Length)]);
            try
            {
                Assert.That(GraphOptimizer.Solve(Read(text).Graph).Poses.All(pose => pose.IsFinite), text);
                solved++;
            }
            catch (BadInputException)
            {
                // The other allowed outcome.
            }
        }
        Assert.That(solved, Is.InRange(100, 900));
    }

    private static G2oFile Read(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("graph.g2o"), text);
        return G2oFile.Read(folder.At("graph.g2o"));
    }
}
