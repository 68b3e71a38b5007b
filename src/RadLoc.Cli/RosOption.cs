using System.CommandLine;
using RadLoc.Ros.Hosting;
using RadLoc.Storage.Configuration;

namespace RadLoc.Cli;

/// <summary>Puts <c>--ros-args</c> into a command's help, and keeps the words that follow it from our own parser.</summary>
internal sealed class RosOption
{
    public const string Name = "--ros-args";
    private const char Separator = '\0'; // No argument of a process can hold it.

    private readonly Option<string> _option = new(Name)
    {
        HelpName = "...",
        Description = "ROS arguments: -r FROM:=TO, -p NAME:=VALUE, --params-file FILE, --log-level LEVEL. They end at '--'.",
    };

    public RosOption(Command command) => command.Add(_option);

    /// <summary>For a command that takes ROS arguments only: says so to a user who forgot <c>--ros-args</c>.</summary>
    public static void RefuseOthers(Command command)
    {
        Argument<string[]> others = new("others") { Hidden = true };
        others.Validators.Add(given =>
        {
            if (given.Tokens is [var first, ..])
                given.AddError(
                    $"'{command.Name}' takes ROS arguments only, not '{first}' by itself. "
                    + $"Write them as in {Name} -p sensor:=radiate.");
        });
        command.Add(others);
    }

    /// <summary>Makes one word of ROS's part of a command line.</summary>
    public static string[] Fold(string[] commandLine)
    {
        var (own, ros) = RosArguments.Split(commandLine);
        return ros is [] ? own : [.. own, Name, Separator + string.Join(Separator, ros)];
    }

    public RosArguments Read(ParseResult parsed, string nodeName, UserSettings? settings = null) =>
        RosArguments.Parse(nodeName, parsed.GetValue(_option)?.Split(Separator)[1..] ?? [], settings);
}
