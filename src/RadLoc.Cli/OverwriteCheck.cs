using System.CommandLine;
using System.CommandLine.Parsing;
using RadLoc.Storage.Results;

namespace RadLoc.Cli;

/// <summary>Keeps every command from writing over a file that its command line names as an input.</summary>
internal static class OverwriteCheck
{
    /// <summary>These are checked before the work. Any other is checked as it is written, before any is replaced.</summary>
    private static readonly Dictionary<string, string[]> ResultsOfLongCommands = new()
    {
        ["run"] =
        [
            "loops.csv", "withdrawn.csv", "keyframes.csv", "graph.g2o", "trajectory.tum", "trajectory.geojson", "summary.json",
            "report.html", "motion.tum", "localization.csv",
        ],
        ["eval"] = ["results.json", "results.csv", "curves.csv", "loops.csv", "report.html"],
    };

    public static void Arm(ParseResult parsed)
    {
        string[] Values(Func<string, bool> ofName) =>
        [
            .. from result in parsed.CommandResult.Children
               where ofName((result as OptionResult)?.Option.Name ?? "")
               from token in result.Tokens
               select token.Value,
        ];

        // A map that does not exist yet will by the time that the results are written.
        KeptFiles.Inputs =
        [
            .. Values(name => name is not ("--out" or "--picture")).Where(File.Exists),
            .. Values(name => name == "--map").Where(path => path != ""),
        ];
        if (Values(name => name == "--out") is not [{ Length: > 0 } output]) return;
        foreach (string name in ResultsOfLongCommands.GetValueOrDefault(parsed.CommandResult.Command.Name, []))
            KeptFiles.RefuseToReplace(Path.Combine(output, name));
    }
}
