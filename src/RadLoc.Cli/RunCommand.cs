using System.CommandLine;
using RadLoc.Cli.Running;
using RadLoc.Ros.Hosting;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Results;
using Serilog;

namespace RadLoc.Cli;

/// <summary><c>radloc run</c>: closes the loops of a recorded drive.</summary>
internal static class RunCommand
{
    public static Command Create()
    {
        Command command =
            new("run", "Finds the loops in a dataset folder or a bag, and writes them with the optimised trajectory.");
        Option<string> output = new("--out") { HelpName = "DIR", Required = true, Description = "The folder for the results." };
        Option<string> map =
            new("--map") { HelpName = "FILE", Description = "A map to create, or to continue with a new session." };
        Option<bool> online = new("--online") { Description = "Use no hindsight, and so find exactly the live node's loops." };
        Option<bool> explain = new("--explain") { Description = "Also write each candidate's evidence, to candidates.csv." };
        Option<bool> dryRun = new("--dry-run") { Description = "Write all results, and leave the map as it is." };
        command.Add(dryRun);
        command.Add(online);
        command.Add(explain);
        command.Add(output);
        command.Add(map);
        DriveArguments input = new(command, takesGnss: true);
        command.SetAction(parsed =>
        {
            // As a parameter, an empty name asks for a temporary map. Here it is a shell variable that was not set.
            if (parsed.GetValue(map) is "") throw new BadInputException("--map is empty, so no map would be kept. Name a file.");
            using Drive drive = input.Open(parsed, user => parsed.GetValue(map) is { } path ? user.With("map", path) : user);
            return Run(
                drive, parsed.GetRequiredValue(output), parsed.GetValue(explain), parsed.GetValue(online),
                parsed.GetValue(dryRun));
        });
        return command;
    }

    private static int Run(Drive drive, string folder, bool explain, bool online, bool dryRun)
    {
        using StopSignal stop = new();
        Log.Information("{Input}: {Description}", drive.Path, drive.Description);
        using ResultFolder files = new(folder);
        bool isNewMap = !Path.Exists(drive.Settings.Map.Path);
        using MapFile map = MapFile.Open(drive.Settings, dryRun);
        Func<MapUpdate?> findUpdate = MapUpdate.Watch(map);
        map.DeleteIfEmpty = isNewMap;
        using LoopDetector detector = new(drive.Settings.Detector, map, Guid.NewGuid);
        if (drive.Settings.Detector.GivesInitialPose && !map.IsReadOnly)
            Log.Warning("'initial_pose' has no effect unless the run localises. Add -p localize:=true");

        Replay replay = new(drive, detector);
        RunLog log = new(drive.MiddleOf) { Candidates = explain ? [] : null, Localization = map.IsReadOnly ? [] : null };
        log.Follow(map);
        ProgressBar.Show("scans", drive.Recording.ScanCount, advance =>
        {
            foreach (Detection detection in replay.Detections(stop.Token))
            {
                log.Add(detection);
                advance($"{log.Tally.Standing} loops");
            }
        });

        if (Finish() is not { } results || stop.Token.IsCancellationRequested)
        {
            Log.Warning("Stopped after {Scans} scans. {Folder} is as it was{Map}", replay.Scans, folder,
                drive.Settings.Map is { Path.Length: > 0, Localize: false } && map.Count > 0 && !dryRun
                    ? $", and {map.Name} holds the drive so far"
                    : "");
            return 1;
        }

        map.DeleteIfEmpty = false;
        MapUpdate? update = results.Update = findUpdate();
        results.WriteTo(files);
        if (File.Exists(Path.Combine(folder, "summary.json")))
            files.RemoveStale([CandidateFile.Name, "localization.csv", "trajectory.geojson", "error-along-path.svg"]);
        files.Commit();
        foreach (string line in results.Summary.Lines(results.JoinsSessions)) Console.WriteLine(line);
        if (results.Estimates is not "") Console.WriteLine($"Calibration: {results.Estimates}");
        if (update is not null) Console.WriteLine($"Map: {update.Describe()}");
        if (dryRun) Console.WriteLine("This was a dry run, so no map was changed");
        Console.WriteLine($"Results are in {folder}");
        return 0;

        RunResults? Finish()
        {
            try
            {
                stop.Token.ThrowIfCancellationRequested();
                if (!online) Hindsight.Apply(detector.Calibrator.Used, log, map);
                return new RunResults(drive, replay, log, map, stop.Token) { Calibrator = detector.Calibrator };
            }
            catch (OperationCanceledException)
            {
                return null;
            }
        }
    }
}
