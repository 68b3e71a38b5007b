using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using Serilog.Events;

namespace RadLoc.Ros.Hosting;

/// <summary>What follows <c>--ros-args</c> on a command line, as it applies to one node.</summary>
internal sealed record RosArguments(RosNames Names, UserSettings Settings)
{
    private static readonly string[] Flags =
    [
        "--ros-args", "--enable-rosout-logs", "--disable-rosout-logs", "--enable-stdout-logs", "--disable-stdout-logs",
        "--enable-external-lib-logs", "--disable-external-lib-logs",
    ];

    private static readonly string[] Options =
    [
        "-r", "--remap", "-p", "--param", "--params-file", "--log-level",
        "-e", "--enclave", "--log-config-file", "--log-file-name",
    ];

    public LogEventLevel LogLevel { get; init; } = LogEventLevel.Information;

    public bool LogToRosout { get; init; } = true;

    public bool LogToConsole { get; init; } = true;

    /// <summary>The security enclave, if one is named.</summary>
    public string? Enclave { get; init; }

    /// <summary>Splits a command line. ROS's part runs from each <c>--ros-args</c> to the next <c>--</c> or the end.</summary>
    public static (string[] Own, string[] Ros) Split(IEnumerable<string> commandLine)
    {
        List<string> own = [], ros = [];
        bool inRos = false;
        foreach (string word in commandLine)
        {
            if (word == "--ros-args" || (inRos && word == "--")) inRos = word != "--";
            else (inRos ? ros : own).Add(word);
        }
        return ([.. own], [.. ros]);
    }

    /// <param name="defaultName">The node's name unless it is remapped.</param>
    /// <param name="words">ROS's part of the command line.</param>
    /// <param name="settings">What the rest of the command line has set.</param>
    public static RosArguments Parse(string defaultName, IReadOnlyList<string> words, UserSettings? settings = null)
    {
        List<(string Option, string Value)> given = [.. Pairs(words)];
        IEnumerable<string> ValuesOf(params string[] options) =>
            given.Where(pair => options.Contains(pair.Option)).Select(pair => pair.Value);
        bool IsOn(string log) =>
            given.LastIndexOf(($"--enable-{log}-logs", "")) >= given.LastIndexOf(($"--disable-{log}-logs", ""));

        var names = RosNames.Of(defaultName, [.. ValuesOf("-r", "--remap").Select(Rule.Parse)]);
        settings ??= new UserSettings();
        foreach (string file in ValuesOf("--params-file")) settings = settings.WithFile(file, names.Node.FullName);
        foreach (Rule rule in ValuesOf("-p", "--param").Select(Rule.Parse).Where(rule => rule.AppliesTo(names.Node)))
        {
            if (rule.From == "log_level")
                throw new BadInputException($"'log_level' is no parameter. Write --log-level {rule.To}.");
            settings = settings.With($"{rule.From}:={rule.To}");
        }

        return new RosArguments(names, settings)
        {
            LogLevel = LevelOf(names.Node, ValuesOf("--log-level")),
            LogToRosout = IsOn("rosout"),
            LogToConsole = IsOn("stdout"),
            Enclave = ValuesOf("-e", "--enclave").LastOrDefault(),
        };
    }

    /// <summary>The name under which ROS knows a node's log, such as "robot1.radloc".</summary>
    public static string LoggerOf(NodeName node) => node.FullName[1..].Replace('/', '.');

    private static IEnumerable<(string, string)> Pairs(IReadOnlyList<string> words)
    {
        for (int i = 0; i < words.Count; i++)
        {
            string word = words[i];
            if (Flags.Contains(word))
                yield return (word, "");
            else if (Options.Contains(word))
                yield return (word, ++i < words.Count ? words[i] : throw new BadInputException($"'{word}' needs a value."));
            else if (word.Contains(":=", StringComparison.Ordinal))
                throw new BadInputException($"'{word}' needs -p before it to set a parameter, or -r to remap a name.");
            else
                throw new BadInputException(
                    $"'{word}' is no ROS argument. Did you mean '{Spelling.Nearest(word, [.. Options, .. Flags])}'?");
        }
    }

    private static LogEventLevel LevelOf(NodeName node, IEnumerable<string> values)
    {
        string? general = values.LastOrDefault(value => !value.Contains(":=", StringComparison.Ordinal));
        string? ours = values.LastOrDefault(
            value => value.StartsWith($"{LoggerOf(node)}:=", StringComparison.Ordinal))?.Split(":=")[1];
        return (ours ?? general ?? "info").ToLowerInvariant() switch
        {
            "debug" => LogEventLevel.Debug,
            "info" or "unset" => LogEventLevel.Information,
            "warn" => LogEventLevel.Warning,
            "error" => LogEventLevel.Error,
            "fatal" => LogEventLevel.Fatal,
            var other => throw new BadInputException($"'{other}' is no log level. Use debug, info, warn, error or fatal."),
        };
    }
}

/// <summary><c>[node:]from:=to</c>, the form of both a remapping and a parameter.</summary>
internal sealed record Rule(string? Node, string From, string To)
{
    public static Rule Parse(string text)
    {
        if (text.Split(":=", 2) is not [{ Length: > 0 } left, var to])
            throw new BadInputException($"'{text}' is not of the form name:=value.");
        left = left.Replace("rostopic://", "").Replace("rosservice://", "");
        return left.Split(':', 2) is [var node, var from] ? new Rule(node, from, to) : new Rule(null, left, to);
    }

    public bool AppliesTo(NodeName node) => Node is null || Node == node.Name || Node == node.FullName;
}
