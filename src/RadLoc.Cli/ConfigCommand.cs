using System.CommandLine;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Sensors;

namespace RadLoc.Cli;

/// <summary><c>radloc config</c>: prints every parameter, as a file to edit.</summary>
internal static class ConfigCommand
{
    /// <summary>Setting these to their defaults in a file would silently overrule a preset, a driver or the method.</summary>
    private static readonly HashSet<string> OftenImplied =
    [
        .. Sensor.All.SelectMany(sensor => sensor.Preset.Keys),
        "sweep_period", "spokes_in", "row_header", "clockwise", "threads",
        "cfar", "band_weighting", "band_distance",
    ];

    public static Command Create()
    {
        Command command = new("config", "Prints every parameter with its default, unit and meaning, as a ROS parameter file.");
        SettingsArguments arguments = new(command);
        command.SetAction(parsed => Write(Console.Out, arguments.Read(parsed)));
        return command;
    }

    private static void Write(TextWriter output, UserSettings user)
    {
        Settings settings = user.Resolve(), defaults = new();
        output.WriteLine("# Give this file to --config, or to a node's --params-file.");
        output.WriteLine(
            "# What is commented out is left to the sensor's preset, the recording, an estimate, the method or the command.");
        output.WriteLine("/**:");
        output.WriteLine("  ros__parameters:");
        foreach (Parameter parameter in Parameter.All)
        {
            string[] facts =
            [
                $"Default: {parameter.TextIn(defaults)}.",
                parameter.Unit.Length > 0 ? $"Unit: {parameter.Unit}." : "",
                parameter.Allowed.Length > 0 ? $"Takes {parameter.Allowed}." : "",
            ];

            // ROS cannot tell the type of an empty list.
            bool isLeftOpen = !user.Sets(parameter.Name) && OftenImplied.Contains(parameter.Name)
                || !parameter.HasValueIn(settings) || parameter.TextIn(settings) == "[]";
            output.WriteLine();
            output.WriteLine($"    # {parameter.Meaning}");
            output.WriteLine($"    # {string.Join(' ', facts.Where(fact => fact.Length > 0))}");
            output.WriteLine($"    {(isLeftOpen ? "# " : "")}{parameter.Name}: {parameter.TextIn(settings)}");
        }
    }
}
