using System.CommandLine;
using RadLoc.Storage;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli;

/// <summary><c>radloc map repair</c>: saves what is whole in a damaged map.</summary>
internal static class MapRepairCommand
{
    public static Command Create()
    {
        Argument<string> input = new("MAP") { Description = "A damaged map. It is only read." };
        Option<string> output = new("--out") { HelpName = "FILE", Description = "The new map.", Required = true };
        Command command = new("repair", "Copies all that is whole into a new map, and says what was lost.") { input, output };
        command.SetAction(parsed => Repair(parsed.GetRequiredValue(input), parsed.GetRequiredValue(output)));
        return command;
    }

    private static void Repair(string path, string target)
    {
        List<string> losses = [];
        StagedMap.Write(target, staged => FileErrors.Writing(target, () =>
        {
            losses = MapRepair.Copy(path, staged);
            using var repaired = MapFile.OpenToWrite(staged);
            repaired.Optimize();
        }));

        using var map = MapFile.OpenToRead(target);
        MapCommand.Print(
            [.. losses.DefaultIfEmpty("nothing").Select(loss => ("lost", loss)), .. MapFacts.Of(map), ("written to", target)]);
    }
}
