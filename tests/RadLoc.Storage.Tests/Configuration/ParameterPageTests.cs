using RadLoc.Storage.Configuration;

namespace RadLoc.Storage.Tests.Configuration;

public sealed class ParameterPageTests
{
    private static readonly Dictionary<string, string> Titles = new()
    {
        [nameof(Settings.Detector)] = "Detector",
        [nameof(Settings.Input)] = "Scans and odometry",
        [nameof(Settings.Node)] = "Nodes",
        [nameof(Settings.Map)] = "Map and back ends",
    };

    [Test]
    public void The_tables_of_the_page_are_those_of_the_options()
    {
        string path = Repository.At("docs/parameters.md"), page = File.ReadAllText(path);
        string expected = page[..page.IndexOf("## Detector", StringComparison.Ordinal)] + string.Join('\n',
            Parameter.All.GroupBy(parameter => parameter.Group).Select(group =>
                $"## {Titles.GetValueOrDefault(group.Key, group.Key)}\n\n| Name | Default | Unit | Takes | Meaning |\n" +
                    "|---|---|---|---|---|\n" + string.Concat(group.Select(Row))));

        if (Environment.GetEnvironmentVariable("RADLOC_UPDATE_DOCS") is not null) File.WriteAllText(path, page = expected);
        Assert.That(page, Is.EqualTo(expected), "Run this test with RADLOC_UPDATE_DOCS=1 to write the tables again.");
    }

    private static string Row(Parameter parameter) =>
        $"| `{parameter.Name}` | `{parameter.TextIn(new Settings())}` | {parameter.Unit} | {parameter.Allowed} | " +
        $"{parameter.Meaning}{(parameter.ShapesMap ? " All sessions of a map must agree on it." : "")}" +
        $"{(parameter.IsLive ? " **Live.**" : "")} |\n";
}
