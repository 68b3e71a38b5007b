using System.CommandLine;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Playing;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli;

/// <summary><c>radloc play</c>.</summary>
internal static class PlayCommand
{
    private const string NodeName = "radloc_play";

    // The messages do not carry these, so the node has to be told.
    private static readonly string[] NodeParameters =
    [
        "range_resolution", "range_offset", "encoder_size", "flag_byte", "clockwise", "stamp_at", "sweep_period", "time_offset",
        "doppler_beta", "mount", "gnss_antenna", "z_down", "odometry",
    ];

    public static Command Create()
    {
        Command command = new("play", "Publishes a dataset folder or a bag on radar/polar, odom, imu and fix, once it is heard.");
        var input = new DriveArguments(command, takesTruth: false, takesGnss: true);
        Option<double> rate =
            new("--rate") { HelpName = "R", Description = "How many times faster than recorded.", DefaultValueFactory = _ => 1 };
        command.Add(rate);
        var ros = new RosOption(command);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(rate) is not (>= 0.001 and <= 1e6))
                throw new BadInputException(
                    $"--rate cannot be {parsed.GetValue(rate)}. Give 1 for the recorded speed, or 10 for ten times that.");
            NodeProcess.Run(() => ros.Read(parsed, NodeName), (node, stop) =>
            {
                using Drive drive = input.Open(parsed, user => ros.Read(parsed, NodeName, user).Settings);
                Play(drive, node, parsed.GetValue(rate), stop);
            });
        });
        return command;
    }

    private static void Play(Drive drive, RosNode node, double rate, CancellationToken stop)
    {
        // Bad input shows now, not after a wait for a subscriber.
        _ = drive.Read().OfType<ScanReading>().FirstOrDefault();
        DetectorOptions options = drive.Settings.Detector;
        if (options.GnssAntenna == default) options = options with { GnssAntenna = drive.Fixes.FirstOrDefault().Antenna };
        node.Settings = drive.Settings with { Detector = options };
        node.Log.Information("{Path}: {Description}.", drive.Path, drive.Description);
        node.Log.Information(
            "The node for it: radloc node --ros-args {Parameters}", string.Join(' ', ParametersFor(node.Settings)));

        var player = new Player(node, drive.Settings, drive.HasOdometry, hasFixes: drive.Fixes.Count > 0);
        player.WaitForSubscriber(stop);
        player.Play(drive.Read(), rate, stop);
        node.Log.Information("Played {Scans} scans.", player.ScansSent);
    }

    private static IEnumerable<string> ParametersFor(Settings settings)
    {
        Settings preset = new UserSettings().With("sensor", settings.Input.Sensor).Resolve();
        return NodeParameters.Select(Parameter.Named)
            .Where(parameter => parameter.TextIn(settings) != parameter.TextIn(preset)
                || parameter.HasValueIn(settings) != parameter.HasValueIn(preset))
            .Select(parameter => $"{parameter.Name}:={parameter.TextIn(settings)}")
            .Select(assignment => $"-p {Shell.Word(assignment)}")
            .Prepend(settings.Input.Sensor == "" ? "-p spokes_in:=rows" : $"-p sensor:={settings.Input.Sensor}");
    }
}
