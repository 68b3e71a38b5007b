using System.CommandLine;
using RadLoc.Places;
using RadLoc.Ros.Hosting;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Results;
using Serilog;

namespace RadLoc.Cli;

/// <summary><c>radloc calibrate</c>: prints what a drive says of the radar's mount, clock and Doppler shift.</summary>
internal static class CalibrateCommand
{
    public static Command Create()
    {
        Command command = new("calibrate", "Estimates mount, time_offset and doppler_beta from a drive, as a parameter file.");
        DriveArguments input = new(command, takesTruth: false);
        command.SetAction(parsed =>
        {
            using Drive drive = input.Open(parsed);
            return Run(drive);
        });
        return command;
    }

    private static int Run(Drive drive)
    {
        using StopSignal stop = new();
        Log.Information("{Input}: {Description}", drive.Path, drive.Description);

        // Only the motion is wanted, so keyframes are few and none is kept.
        using LoopDetector detector = new(
            drive.Settings.Detector with { KeyframeDistance = 20 }, new MemoryKeyframeStore { IsReadOnly = true }, Guid.NewGuid);
        Replay replay = new(drive, detector);
        ProgressBar.Show("scans", drive.Recording.ScanCount, advance =>
        {
            foreach (Detection _ in replay.Detections(stop.Token)) advance("");
        });
        if (stop.Token.IsCancellationRequested)
            Log.Warning("Stopped after {Scans} scans, and estimated from those", replay.Scans);

        Write(Console.Out, CalibrationSummary.Of(detector.Calibrator, drive.Settings), replay.Scans,
            detector.Calibrator.HasOdometry);
        return stop.Token.IsCancellationRequested ? 1 : 0;
    }

    private static void Write(TextWriter output, CalibrationSummary found, int scans, bool hasOdometry)
    {
        output.WriteLine($"# Estimated from {scans} scans. Give this file to --config, or to a node's --params-file.");
        if (found.Undetermined.Count > 0)
        {
            string advice = hasOdometry
                ? "Drive some 500 m, with turns and changes of speed."
                : "The mount and the offset need odometry to compare the scans with.";
            Log.Warning("This drive cannot determine {Values}. {Advice}", string.Join(", ", found.Undetermined), advice);
            output.WriteLine($"# This drive cannot determine {string.Join(", ", found.Undetermined)}.");
            output.WriteLine($"# {advice} What is commented out goes on being estimated.");
        }
        output.WriteLine("/**:");

        // ROS refuses a section without a value.
        output.WriteLine($"  ros__parameters:{(found.Parameters().Any(row => row.IsDetermined) ? "" : " {}")}");
        foreach (var (name, value, sigma, isDetermined) in found.Parameters())
            output.WriteLine($"    {(isDetermined ? "" : "# ")}{name}: {value}  # sigma {sigma}");
    }
}
