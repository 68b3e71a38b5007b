using System.Text.RegularExpressions;
using RadLoc.Storage.Configuration;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed partial class LaunchFileTests
{
    private static readonly string Folder = Repository.At("launch");
    private static readonly string[] Sources = [.. Directory.GetFiles(Folder, "*.py").Select(File.ReadAllText)];

    [Test]
    public void Parameters_exist_with_the_types_that_launch_gives_them()
    {
        Dictionary<string, Type> types = new() { ["str"] = typeof(string), ["float"] = typeof(double), ["bool"] = typeof(bool) };
        List<Match> rows = [.. Sources.SelectMany(source => ParameterRow().Matches(source))];

        Assert.That(rows, Is.Not.Empty);
        foreach (Match row in rows)
            Assert.That(
                Parameter.Named(row.Groups[1].Value).ValueIn(new Settings()),
                Is.TypeOf(types[row.Groups[2].Value]),
                row.Value);
    }

    [Test]
    public void Every_name_that_is_read_or_passed_on_is_a_declared_argument()
    {
        HashSet<string> declared = [.. NamesIn(Declaration())], used = [.. NamesIn(Use())];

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
    public void Files_pass(string checker, string options)
    {
        Tool.NeedDebian();
        Tool.Succeed(Folder, $"/usr/bin/{checker}", [.. options.Split(' '), .. Directory.GetFiles(Folder, "*.py")]);
    }

    private static IEnumerable<string> NamesIn(Regex pattern) =>
        Sources.SelectMany(source => pattern.Matches(source)).Select(match => match.Groups["name"].Value);

    [GeneratedRegex("""^    "(\w+)": \((\w+),""", RegexOptions.Multiline)]
    private static partial Regex ParameterRow();

    [GeneratedRegex("""^    "(?<name>\w+)": \(|DeclareLaunchArgument\("(?<name>\w+)""", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    [GeneratedRegex("""[{ ]"(?<name>\w+)": |(given\[|is_on\()"(?<name>\w+)""")]
    private static partial Regex Use();
}
