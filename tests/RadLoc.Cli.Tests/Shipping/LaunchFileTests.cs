using System.Text.RegularExpressions;
using RadLoc.Storage.Configuration;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed partial class LaunchFileTests
{
    private static readonly string Folder = Repository.At("launch");
    private static readonly string[] Sources = [.. Directory.GetFiles(Folder, "*.py").Select(File.ReadAllText)];

    [Test]
    public void Every_parameter_becomes_an_argument_with_its_meaning()
    {
        Regex row = new(ListingPattern().Match(string.Concat(Sources)).Groups[1].Value, RegexOptions.Multiline);

        MatchCollection found = row.Matches(Radloc.Run("config").Output);

        Assert.That(
            found.Select(one => (one.Groups[3].Value, one.Groups[1].Value)),
            Is.EqualTo(Parameter.All.Select(parameter => (parameter.Name, parameter.Meaning))));
    }

    [Test]
    public void No_other_argument_has_the_name_of_a_parameter() =>
        Assert.That(NamesIn(Declaration()).Where(name => Parameter.Find(name) is not null), Is.EqualTo(new[] { "map" }));

    [Test]
    public void Every_name_that_is_read_or_passed_on_is_a_declared_argument()
    {
        HashSet<string> declared = [.. NamesIn(Declaration()), .. Parameter.All.Select(one => one.Name)],
            used = [.. NamesIn(Use())];

        Assert.That(used, Does.Contain("localize").And.Contain("bag").And.SubsetOf(declared));
    }

    [Test]
    public void Every_argument_is_documented()
    {
        string manual = File.ReadAllText(Repository.At("docs/ros2.md"));

        Assert.That(NamesIn(Declaration()).Where(name => !manual.Contains($"| `{name}` |", StringComparison.Ordinal)), Is.Empty);
    }

    [TestCase("flake8", "--max-line-length=130")]
    [TestCase("mypy", "--strict --ignore-missing-imports --cache-dir=/dev/null")]
    public void Files_and_the_example_pass(string checker, string options)
    {
        Tool.NeedDebian();
        string example = Repository.At("ros2_ws/src/radloc_example/g2o_backend.py");
        Tool.Succeed(Folder, $"/usr/bin/{checker}", [.. options.Split(' '), .. Directory.GetFiles(Folder, "*.py"), example]);
    }

    private static IEnumerable<string> NamesIn(Regex pattern) =>
        Sources.SelectMany(source => pattern.Matches(source)).Select(match => match.Groups["name"].Value);

    [GeneratedRegex("""rows = re\.findall\(r"(.+)", listing""")]
    private static partial Regex ListingPattern();

    [GeneratedRegex("""^    "(?<name>\w+)": \(|DeclareLaunchArgument\("(?<name>\w+)""", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    [GeneratedRegex("""[{ ]"(?<name>\w+)": |(given\[|is_on\()"(?<name>\w+)""")]
    private static partial Regex Use();
}
