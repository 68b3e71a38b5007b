using System.Text.Json;
using RadLoc.Evaluation.Results;

namespace RadLoc.Evaluation.Tests.Results;

internal sealed class ResultTests
{
    [TestCase("oxford", "/d/2019-01-14-12-05-52-radar-oxford-10k", 0.604, 0.549)]
    [TestCase("mulran", "/d/KAIST03", 0.972, 0.963)]
    [TestCase("mulran", "/kaist03-paper/DCC/dcc_01", 0.690, 0.738)]
    [TestCase("boreas", "/d/boreas-2021-04-29-15-55", 0.464, 0.490)]
    [TestCase("oord", "/d/hydro/2021-11-27-14-37-20", 0.706, 0.953)]
    [TestCase("hercules", "/d/Mountain/02", 0.991, 0.988)]
    [TestCase("hercules", "/d/parking_lot_01_Day", 0.907, 0.846)]
    public void Sequence_of_the_paper_is_known_by_its_path(string sensor, string path, double within10, double within20)
    {
        MethodResult published = PublishedFigures.For(sensor, path, againstDatabase: false).First();

        Assert.That((published[Figure.Recall1], published[Figure.Recall1Far]), Is.EqualTo((within10, within20)));
    }

    [TestCase("mulran", "/d/KAIST02", false)]
    [TestCase("mulran", "/d/KAIST031", false)]
    [TestCase("mulran", "/d/KAIST03", true)]
    [TestCase("radiate", "/d/KAIST03", false)]
    [TestCase("oord", "/hydrology/twolochs/2021-11-27", false)]
    public void Other_sequences_get_no_published_figure(string sensor, string path, bool againstDatabase) =>
        Assert.That(PublishedFigures.For(sensor, path, againstDatabase), Is.Empty);

    [Test]
    public void Published_figures_stand_beside_ours()
    {
        MethodResult ours = new(Study.Methods, MethodResult.Paper) { [Figure.Recall1Far] = 0.5 };
        var sequence =
            new SequenceResult("b", "a", false, 50, [ours, .. PublishedFigures.For("oord", "/maree/b", againstDatabase: true)]);

        IEnumerable<string> rows = ResultTables.Of([sequence]).Last().Rows.Select(row => string.Join(' ', row[..5]));

        Assert.That(rows, Is.EqualTo(new[]
        {
            "paper - 0.500 - -", "paper, published for Maree - 0.990 0.858 0.832",
            "scan context, published for Maree - 0.634 0.709 0.626",
        }));
    }

    [TestCase("plain", "plain")]
    [TestCase("=1+1", "'=1+1")]
    [TestCase(" @x", "' @x")]
    [TestCase("-a,\"b\"\n", "\"'-a,\"\"b\"\"\n\"")]
    public void Name_stays_text_in_every_file(string name, string cell)
    {
        MethodResult row =
            new MethodResult(Study.Methods, "default").With(new RadLoc.Evaluation.Metrics.PlaceRecall([new(1, [1], 0)]));
        SequenceResult[] results = [new(name, null, IsSimulated: true, 50, [row])];
        using var json = JsonDocument.Parse(ResultFiles.Json(results));

        Assert.That(ResultFiles.Csv(results), Does.Contain($"\n{cell},,true,50,methods,default,1,1,1,1,"));
        Assert.That(ResultFiles.CurvesCsv(results), Does.Contain($"\n{cell},true,default,recall_at_n,1,1\n"));
        Assert.That(json.RootElement[0].GetProperty("sequence").GetString(), Is.EqualTo(name));
    }

    [Test]
    public void Every_figure_is_explained_in_the_manual()
    {
        string manual = File.ReadAllText(Repository.At("docs/evaluation.md"));

        Assert.That(
            Figure.All.Select(figure => figure.Key).Where(key => !manual.Contains($"`{key}`", StringComparison.Ordinal)),
            Is.Empty);
    }
}
