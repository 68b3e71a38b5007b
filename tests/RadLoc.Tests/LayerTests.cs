using System.Text.RegularExpressions;

namespace RadLoc.Tests;

/// <summary>The core's folders depend on each other in one direction.</summary>
internal sealed partial class LayerTests
{
    /// <summary>Each may use those before it. The detector, in the project's own folder, comes last.</summary>
    private static readonly string[] Layers =
    [
        "Geometry", "Options", "Health", "Scans", "Registration", "Calibration", "Keyframes", "Odometry", "Gnss", "Places",
        "Verification", "Hypotheses", "Graph", "Loops", "Localization", "Fleet", "RadLoc",
    ];

    [Test]
    public void No_folder_of_the_core_uses_a_later_one()
    {
        var files = Directory.GetFiles(Repository.At("src/RadLoc"), "*.cs", SearchOption.AllDirectories)
            .Select(path => (
                Name: Path.GetFileName(path),
                Layer: Array.IndexOf(Layers, Path.GetFileName(Path.GetDirectoryName(path))),
                Code: CommentOrString().Replace(File.ReadAllText(path), "")))
            .ToList();

        // A type can be used only through an import of its folder, or if it is in the root namespace.
        var names = files.SelectMany(file => file.Code.Contains("namespace RadLoc;", StringComparison.Ordinal)
            ? Declaration().Matches(file.Code).Select(match => (Pattern: $@"(?<![.\w]){match.Groups[1]}\b", file.Layer))
            : [(Pattern: $@"RadLoc\.{Layers.ElementAtOrDefault(file.Layer)}\b", file.Layer)]).Distinct().ToList();

        Assert.That(files.Where(file => file.Layer < 0).Select(file => file.Name), Is.Empty, "in a folder that is not listed");
        Assert.That(names.Select(name => name.Layer).Distinct().Count(), Is.EqualTo(Layers.Length));
        Assert.That(
            from file in files
            from name in names
            where name.Layer > file.Layer && Regex.Match(file.Code, name.Pattern) is { Success: true }
            select $"{file.Name} uses {Regex.Match(file.Code, name.Pattern)}",
            Is.Empty);
    }

    [GeneratedRegex("""//.*|"(?:[^"\\\n]|\\.)*" """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex CommentOrString();

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|struct|record|enum|interface) (\w+)", RegexOptions.Multiline)]
    private static partial Regex Declaration();
}
