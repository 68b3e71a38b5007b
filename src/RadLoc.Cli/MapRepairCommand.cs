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
        if (Path.GetFileName(target) == "" || Path.Exists(target))
            throw new BadInputException(
                $"--out '{target}' exists already or is no file's name, and repairing overwrites nothing. Name a new file.");

        string staged = $"{target}.{Environment.ProcessId}.part";
        List<string> losses = [];
        FileErrors.Writing(target, () =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(target))!);
            try
            {
                losses = MapRepair.Copy(path, staged);
                using (var repaired = MapFile.OpenToWrite(staged)) repaired.Optimize();
                File.Move(staged, target);
            }
            finally
            {
                foreach (string part in new[] { staged, $"{staged}-wal", $"{staged}-shm" }) File.Delete(part);
            }
        });

        using var map = MapFile.OpenToRead(target);
        MapCommand.Print(
            [.. losses.DefaultIfEmpty("nothing").Select(loss => ("lost", loss)), .. MapFacts.Of(map), ("written to", target)]);
    }
}
