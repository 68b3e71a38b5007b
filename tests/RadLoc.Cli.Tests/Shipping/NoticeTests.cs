using System.Text.Json.Nodes;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed class NoticeTests
{
    private const string Notices = "THIRD-PARTY-NOTICES.md";

    [Test]
    public void Every_package_that_is_shipped_has_a_notice_beside_the_program()
    {
        JsonNode locked = JsonNode.Parse(File.ReadAllText(Repository.At("src/RadLoc.Cli/packages.lock.json")))!;
        string[] packages = [.. locked["dependencies"]!.AsObject().SelectMany(target => target.Value!.AsObject())
            .Where(package => (string?)package.Value!["type"] != "Project").Select(package => package.Key)];
        string notices = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, Notices));

        Assert.That(packages, Has.Member("CSparse"));
        Assert.That(packages.Where(name => !notices.Contains($"`{name}`", StringComparison.Ordinal)), Is.Empty);
    }

    [Test]
    public void Citation_names_this_version()
    {
        string version = typeof(LoopDetector).Assembly.GetName().Version!.ToString(3);

        Assert.That(File.ReadLines(Repository.At("CITATION.cff")), Has.Member($"version: {version}"));
    }
}
