using System.CommandLine;
using RadLoc.Graph;
using RadLoc.Storage;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli;

/// <summary><c>radloc map prune</c> and <c>remove</c>. Each edits a copy, so the map itself is only read.</summary>
internal static class MapEditCommands
{
    public static Command Prune()
    {
        Option<int> keep = new("--keep") { HelpName = "N", Description = "How many visits to each place stay.", Required = true };
        return Editing(new Command("prune", "Keeps the newest visits to each place, without moving the map.") { keep }, parsed =>
        {
            int visits = parsed.GetValue(keep);
            if (visits < 1) throw new BadInputException($"--keep cannot be {visits}. Keep at least one visit.");
            return map => $"{map.Prune(visits)} keyframes";
        });
    }

    public static Command Remove()
    {
        Option<string[]> sessions = new("--session")
        {
            HelpName = "N|UUID",
            Description = "Sessions, as 'map sessions' lists them.",
            AllowMultipleArgumentsPerToken = true,
        };
        Option<int[]> loops = new("--loop")
        {
            HelpName = "N",
            Description = "Loops, as 'map loops' numbers them.",
            AllowMultipleArgumentsPerToken = true,
        };
        return Editing(new Command("remove", "Removes sessions or loops from a map.") { sessions, loops }, parsed =>
        {
            var (names, numbers) = (parsed.GetValue(sessions) ?? [], parsed.GetValue(loops) ?? []);
            if (names.Length + numbers.Length == 0) throw new BadInputException("Nothing is named. Give --session or --loop.");
            return map => Remove(map.File, names, numbers);
        });
    }

    private static string Remove(MapFile map, string[] sessionNames, int[] loopNumbers)
    {
        Guid[] sessions = [.. sessionNames.Select(name => SessionNamed(map, name)).Distinct()];
        if (sessions.Length == map.Sessions.Count)
            throw new BadInputException("That would remove every session. To start afresh, name a new map.");
        LoopStatus[] all = [.. map.ReadLoops()];
        LoopStatus[] loops = [.. loopNumbers.Distinct().Select(number => all.ElementAtOrDefault(number)
            ?? throw new BadInputException($"There is no loop {number} among the map's {all.Length}. See 'radloc map loops'."))];

        const string Reason = "the user removed it";
        map.Append([], [.. loops.Select(at => new LoopStatus(at.Loop, LoopState.Withdrawn, at.Revision + 1, Reason))], null);
        return $"{MapRemoval.Forget(map, id => sessions.Contains(id.Session))} keyframes of {sessions.Length} session(s), and {loops.Length} loop(s)";
    }

    private static Guid SessionNamed(MapFile map, string name) =>
        map.Sessions.Where((session, number) => name == $"{number}" || (Guid.TryParse(name, out Guid id) && id == session.Id))
            .FirstOrDefault()?.Id
        ?? throw new BadInputException(
            $"There is no session '{name}' among the map's {map.Sessions.Count}. See 'radloc map sessions'.");

    /// <param name="command">It gets MAP and --out.</param>
    /// <param name="prepare">Checks the other arguments, and gives the edit, which says what it removed.</param>
    private static Command Editing(Command command, Func<ParseResult, Func<SiteMap, string>> prepare)
    {
        Argument<string> path = new("MAP") { Description = "A map file. It is only read." };
        Option<string> output = new("--out") { HelpName = "FILE", Description = "The new map.", Required = true };
        command.Add(path);
        command.Add(output);
        command.SetAction(parsed =>
        {
            var (edit, target, removed) = (prepare(parsed), parsed.GetRequiredValue(output), "");
            StagedMap.Write(target, staged =>
            {
                using (var source = MapFile.OpenToRead(parsed.GetRequiredValue(path))) source.CopyTo(staged);
                using var map = SiteMap.OpenToWrite(staged);
                removed = edit(map);
                map.Optimize();
            });
            using var result = MapFile.OpenToRead(target);
            MapCommand.Print([("removed", removed), .. MapFacts.Of(result)]);
        });
        return command;
    }
}
