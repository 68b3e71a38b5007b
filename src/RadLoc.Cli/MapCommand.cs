using System.CommandLine;
using RadLoc.Evaluation.Reports;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;

namespace RadLoc.Cli;

/// <summary><c>radloc map</c>, with the subcommands that only read a map.</summary>
internal static class MapCommand
{
    public static Command Create() =>
        new("map", "Inspects, edits, merges, optimises, repairs and exports maps.")
        {
            Reading(
                "info", "Checks a map, and says what it holds and which of its sessions are linked.",
                map => Print(MapFacts.Of(map))),
            Reading("sessions", "Lists a map's sessions as CSV.", map => Write(text => MapTables.WriteSessions(text, map))),
            Reading("loops", "Lists all of a map's loops as CSV.", map => Write(text => MapTables.WriteLoops(text, map))),
            MapMergeCommand.Create(),
            MapOptimizeCommand.Create(),
            MapRepairCommand.Create(),
            MapEditCommands.Prune(),
            MapEditCommands.Remove(),
            MapEditCommands.Link(),
            Report(),
            Export(),
        };

    public static void Print(IEnumerable<(string Name, string Value)> facts)
    {
        foreach (var (name, value) in facts) Console.WriteLine($"{name + ":",-11} {value}");
    }

    private static void Write(Action<TextWriter> write)
    {
        using var text = new StreamWriter(Console.OpenStandardOutput());
        write(text);
    }

    private static Command Reading(string name, string description, Action<MapFile> show)
    {
        Argument<string> path = new("MAP") { Description = "A map file." };
        Command command = new(name, description) { path };
        command.SetAction(parsed =>
        {
            using var map = MapFile.OpenToRead(parsed.GetRequiredValue(path));
            show(map);
        });
        return command;
    }

    private static Command Report()
    {
        Argument<string> path = new("MAP") { Description = "A map file." };
        Option<string> output = new("--out") { HelpName = "DIR", Description = "The folder to write to.", Required = true };
        Command command = new("report", "Writes one offline page, to look a map over and check its loops.") { path, output };
        command.SetAction(parsed =>
        {
            using var map = MapFile.OpenToRead(parsed.GetRequiredValue(path));
            using ResultFolder folder = new(parsed.GetRequiredValue(output));
            folder.Write(ReportPage.FileName, text => text.Write(MapPage.Render(map)));
            folder.Commit();
            Console.WriteLine($"Open {Path.Combine(parsed.GetRequiredValue(output), ReportPage.FileName)}");
        });
        return command;
    }

    private static Command Export()
    {
        Argument<string> path = new("MAP") { Description = "A map file." };
        Option<string> output = new("--out") { HelpName = "DIR", Description = "The folder to write to.", Required = true };
        Option<double> resolution = new("--resolution")
        {
            HelpName = "METRES",
            Description = "The side of a pixel.",
            DefaultValueFactory = _ => 0.25,
        };
        Command command = new("export", "Writes a map as g2o, TUM, CSV, NumPy descriptors, a grid for nav2, PCD and GeoJSON.")
        {
            path,
            output,
            resolution,
        };
        command.SetAction(parsed =>
        {
            double metresPerPixel = parsed.GetValue(resolution);
            if (metresPerPixel is not (>= 0.05 and <= 10))
                throw new BadInputException($"--resolution cannot be {metresPerPixel}: it takes 0.05 to 10 m.");
            using var map = MapFile.OpenToRead(parsed.GetRequiredValue(path));
            MapExport.Write(map, parsed.GetRequiredValue(output), metresPerPixel);
            Print([.. MapFacts.Of(map), ("written to", parsed.GetRequiredValue(output))]);
        });
        return command;
    }
}
