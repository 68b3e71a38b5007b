using System.CommandLine;
using System.Globalization;
using RadLoc.Graph;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli;

/// <summary><c>radloc map prune</c>, <c>remove</c> and <c>link</c>. Each edits a copy, so the map itself is only read.</summary>
internal static class MapEditCommands
{
    public static Command Prune()
    {
        Option<int> keep = new("--keep") { HelpName = "N", Description = "How many visits to each place stay.", Required = true };
        return Editing(new Command("prune", "Keeps the newest visits to each place, without moving the map.") { keep }, parsed =>
        {
            int visits = parsed.GetValue(keep);
            if (visits < 1) throw new BadInputException($"--keep cannot be {visits}. Keep at least one visit.");
            return map => ("removed", $"{new MapPruner(map, visits).Prune()} keyframes");
        });
    }

    public static Command Remove()
    {
        static Option<string[]> List(string name, string helpName, string description) =>
            new(name) { HelpName = helpName, Description = description, AllowMultipleArgumentsPerToken = true };
        var sessions = List("--session", "N|N-M|UUID", "Sessions, as 'map sessions' lists them.");
        var stretches = List("--stretch", "SESSION:FIRST-LAST", "Keyframes of a session, by their indices.");
        var loops = List("--loop", "N|N-M", "Loops, as 'map loops' numbers them. Places that come apart then stay apart.");
        var passes = List("--pass", "N", "Loops, each with all others of its pass along the earlier stretch.");
        var fixes = List("--fixes", "SESSION", "Sessions whose GNSS fixes go.");
        Option<string[]>[] lists = [sessions, stretches, loops, passes, fixes];
        Command command = new("remove", "Removes sessions, stretches, loops or fixes from a map.");
        Array.ForEach(lists, command.Add);
        return Editing(command, parsed =>
        {
            string[] Words(Option<string[]> option) => [.. (parsed.GetValue(option) ?? []).SelectMany(word => word.Split(','))];
            if (lists.All(option => Words(option) is []))
                throw new BadInputException("Nothing is named. Give --session, --stretch, --loop, --pass or --fixes.");
            return map =>
            {
                var names = new MapNames(map);
                return ("removed", Remove(
                    map,
                    [
                        .. Words(sessions).SelectMany(names.Sessions).Select(id => new KeyframeRange(id, 0, uint.MaxValue)),
                        .. Words(stretches).Select(names.Stretch),
                    ],
                    [.. Words(loops).SelectMany(names.Loops).Union(Words(passes).SelectMany(names.Passes))],
                    [.. Words(fixes).SelectMany(names.Sessions).Distinct()]));
            };
        });
    }

    public static Command Link()
    {
        Option<string> from = new("--from") { HelpName = "SESSION:INDEX", Description = "A keyframe.", Required = true };
        Option<string> to =
            new("--to") { HelpName = "SESSION:INDEX", Description = "Another, at the same place.", Required = true };
        Option<string> pose = new("--pose")
        {
            HelpName = "X,Y,YAW",
            Description =
                $"The second in the frame of the first, within {MapEdits.RoughMetres} m and {MapEdits.RoughRadians} rad.",
            DefaultValueFactory = _ => "0,0,0",
        };
        Command command = new("link", "Registers two keyframes, and adds the loop. It can join parts.") { from, to, pose };
        return Editing(command, parsed =>
        {
            Pose2 rough = PoseIn(parsed.GetRequiredValue(pose));
            return map =>
            {
                var names = new MapNames(map);
                int first = names.Row(parsed.GetRequiredValue(from)), second = names.Row(parsed.GetRequiredValue(to));
                if (first == second) throw new BadInputException("--from and --to are the same keyframe. Name two.");
                LoopConstraint loop = MapEdits.Link(map, first, second, rough);
                Pose2 found = first < second ? loop.Pose : loop.Pose.Inverse();
                return ("linked", $"by loop {map.ReadLoops().TakeWhile(status => status.Loop != loop).Count()}, " +
                    $"at x {found.X:F3} y {found.Y:F3} yaw {found.Yaw:F5}");
            };
        });
    }

    private static Pose2 PoseIn(string text) => Array.ConvertAll(
        text.Trim('[', ']').Split(','),
        word => double.TryParse(word, CultureInfo.InvariantCulture, out double number) ? number : double.NaN)
        is [var x, var y, var yaw] && new Pose2(x, y, yaw) is { IsFinite: true, Length: < 100 } pose
        ? pose
        : throw new BadInputException($"--pose cannot be '{text}'. It takes x,y,yaw in metres and radians, within 100 m.");

    private static string Remove(MapFile map, KeyframeRange[] ranges, LoopStatus[] loops, Guid[] fixesOf)
    {
        bool Goes(KeyframeId id) => ranges.Any(range => range.Holds(id));
        if (ranges is not [] && map.ReadKeyframes().All(keyframe => Goes(keyframe.Id)))
            throw new BadInputException("That would remove every session. To start afresh, name a new map.");

        int sessions = map.Sessions.Count, fixes = 0;
        map.Change(durable: true, () => fixes = fixesOf.Sum(map.Graph.DeleteFixes));
        if (loops is not []) MapEdits.Withdraw(map, loops);
        int keyframes = ranges is [] ? 0 : MapRemoval.Forget(map, Goes);
        return $"{keyframes} keyframes, {sessions - map.Sessions.Count} whole session(s), " +
            $"{loops.Length} loop(s) and {fixes} fixes";
    }

    /// <param name="command">It gets MAP and --out.</param>
    /// <param name="prepare">Checks the other arguments, and gives the edit, which says what it did.</param>
    private static Command Editing(Command command, Func<ParseResult, Func<MapFile, (string, string)>> prepare)
    {
        Argument<string> path = new("MAP") { Description = "A map file. It is only read." };
        Option<string> output = new("--out") { HelpName = "FILE", Description = "The new map.", Required = true };
        command.Add(path);
        command.Add(output);
        command.SetAction(parsed =>
        {
            var (edit, target) = (prepare(parsed), parsed.GetRequiredValue(output));
            StagedMap.RequireNew(target);
            using var map = MapFile.OpenCopy(parsed.GetRequiredValue(path));
            (string, string) done = edit(map);
            map.Optimize();
            StagedMap.Write(target, map.CopyTo);
            using var result = MapFile.OpenToRead(target);
            MapCommand.Print([done, .. MapFacts.Of(result)]);
        });
        return command;
    }
}
