using System.CommandLine;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Sensors;

namespace RadLoc.Cli;

/// <summary>The flags that set parameters, for every command but the nodes, which take them the ROS way.</summary>
internal sealed class SettingsArguments
{
    private readonly Option<string> _sensor = new("--sensor")
    {
        HelpName = "NAME",
        Description = $"The radar, where the input does not tell: {string.Join(", ", Sensor.Names)}.",
    };

    private readonly Option<string[]> _config = new("--config") { HelpName = "FILE", Description = "A YAML file of parameters." };

    private readonly Option<string[]> _parameters = new("--param", "-p")
    {
        HelpName = "NAME:=VALUE",
        Description = "Sets one parameter. 'radloc config' lists them.",
    };

    public SettingsArguments(Command command)
    {
        command.Add(_sensor);
        command.Add(_config);
        command.Add(_parameters);
    }

    public UserSettings Read(ParseResult parsed)
    {
        UserSettings user = (parsed.GetValue(_config) ?? [])
            .Aggregate(new UserSettings(), (settings, file) => settings.WithFile(file));
        user = (parsed.GetValue(_parameters) ?? []).Aggregate(user, (settings, assignment) => settings.With(assignment));
        return parsed.GetValue(_sensor) is { } sensor ? user.With("sensor", sensor) : user;
    }
}
