using System.CommandLine;
using RadLoc.Storage;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Results;

namespace RadLoc.Cli;

/// <summary><c>radloc info</c>: says what was recognised in an input.</summary>
internal static class InfoCommand
{
    public static Command Create()
    {
        Command command = new("info", "Says what a dataset folder or a bag holds, and can draw one of its scans.");
        DriveArguments input = new(command);
        Option<string> picture = new("--picture")
        {
            HelpName = "FILE.png",
            Description = "Draws a scan from above, with its axes and the vehicle's path.",
        };
        Option<int> scan = new("--scan") { HelpName = "N", Description = "Which scan to describe and draw, from 0." };
        command.Add(picture);
        command.Add(scan);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(scan) < 0)
                throw new BadInputException($"--scan cannot be {parsed.GetValue(scan)}: scans are counted from 0.");
            if (parsed.GetValue(picture) is { } file && !file.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
                throw new BadInputException(
                    $"--picture cannot be '{file}': the picture is a PNG. Give a name that ends in .png.");
            using Drive drive = input.Open(parsed);
            if (parsed.GetValue(picture) is { } target && File.Exists(target))
                KeptFiles.RefuseToReplace(target, (drive.Recording as DatasetFolder)?.Files.Select(file => file.Path) ?? []);
            DriveSurvey survey = new(drive, parsed.GetValue(scan));
            foreach ((string name, string value) in survey.Facts()) Console.WriteLine($"{name + ":",-12}{value}");
            if (parsed.GetValue(picture) is not { } path) return;

            byte[] png = survey.Picture();
            FileErrors.Writing(path, () => File.WriteAllBytes(path, png));
            Console.WriteLine($"{"picture:",-12}{path}");
        });
        return command;
    }
}
