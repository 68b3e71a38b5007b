using System.CommandLine;
using System.CommandLine.Parsing;
using RadLoc.Storage.Configuration;

namespace RadLoc.Cli;

/// <summary>Words a command line's fault. The parser's own list starts with what follows from it, not with the cause.</summary>
internal static class UsageError
{
    public static BadInputException Of(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;

        // An unknown option that stands before an argument is taken for that argument, and the words after it are left over.
        string? stray = parsed.UnmatchedTokens is [var first, ..]
            ? parsed.Tokens.FirstOrDefault(token => token is { Type: TokenType.Argument, Value: ['-', '-', _, ..] })?.Value
                ?? first
            : null;
        string[] commands = [.. command.Subcommands.Where(one => !one.Hidden).Select(one => one.Name)];
        string cause = stray switch
        {
            null or "help" or ['-', ..] when commands is not [] =>
                $"'{command.Name}' needs a command: {string.Join(", ", commands)}.",
            not null when commands is not [] =>
                $"'{command.Name}' has no command '{stray}'. Did you mean '{Spelling.Nearest(stray, commands)}'?",
            RosOption.Name => $"'{command.Name}' is no ROS node, so it takes no {RosOption.Name}.",
            ['-', '-', _, ..] => $"'{command.Name}' has no option {stray}.{NearestOption(command, stray)}",
            _ => string.Join(" ", parsed.Errors.Select(error => error.Message)),
        };
        return new BadInputException($"{cause} Try --help.");
    }

    private static string NearestOption(Command command, string word) => command.Options.Count == 0
        ? ""
        : $" Did you mean {Spelling.Nearest(word, command.Options.SelectMany(option => option.Aliases.Prepend(option.Name)))}?";
}
