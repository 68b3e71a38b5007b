using System.Globalization;
using System.Text.RegularExpressions;

namespace RadLoc.Cli.Tests;

public partial class DemoCommandTests
{
    [Test]
    public void The_demo_closes_both_revisits_over_DDS_and_ends_with_less_drift()
    {
        using var folder = new TemporaryFolder();

        Radloc.Outcome demo = Radloc.Run("demo", "--out", folder.Root);

        Assert.That(demo.ExitCode, Is.Zero, demo.Errors);
        Assert.That(
            demo.Output,
            Does.Match(@"same +\|").And.Match(@"opposite +\|").And.Contain(" 0 false").And.Contain(folder.At("report.html")));
        Match drift = DriftLine().Match(demo.Output);
        Assert.That(drift.Success, demo.Output);
        Assert.That(Number(drift, 2), Is.LessThan(Number(drift, 1) / 3));
        Assert.That(File.ReadAllText(folder.At("report.html")), Does.Contain("simulated").IgnoreCase);
    }

    private static double Number(Match match, int group) => double.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"Drift \(simulated\): ([0-9.]+) m before, ([0-9.]+) m after.*\n\z")]
    private static partial Regex DriftLine();
}
