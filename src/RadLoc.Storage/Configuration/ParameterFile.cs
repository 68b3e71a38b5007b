using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace RadLoc.Storage.Configuration;

/// <summary>Reads YAML that is either a flat list of parameters or a ROS parameter file with a section for each node.</summary>
internal static class ParameterFile
{
    public const int MaxBytes = 1 << 20;
    private const int MaxDepth = 16;
    private const string Marker = "ros__parameters";

    /// <summary>The values for one node, weakest first. Without a name, the node is 'radloc' in any namespace.</summary>
    public static IEnumerable<(string Name, string Value, long Line)> Read(
        string path, string? nodeName, Action<string>? warn = null)
    {
        List<Entry> entries = Parse(path);
        List<Entry> ours = [.. entries.Where(entry => entry.Node is null || Names(entry.Node, nodeName))];
        if (ours.Count == 0 && entries.Count > 0)
        {
            string problem =
                $"{path} has parameters only for {string.Join(", ", entries.Select(entry => entry.Node).Distinct())}, " +
                $"not for {nodeName ?? "radloc"}. Put them under '/**'.";
            if (nodeName is null) throw new BadInputException(problem);
            warn?.Invoke(problem);
        }
        else if (nodeName?.Split('/')[^1] is { } baseName && ours.All(entry => entry.IsShared)
            && entries.Find(entry => entry.Node?.Split('/')[^1] == baseName) is { } namesake)
        {
            warn?.Invoke(
                $"{path}, line {namesake.Line}: the section '{namesake.Node}' is ignored, because this node is {nodeName}. " +
                $"Call it '/**/{baseName}' to have it apply in any namespace.");
        }

        // As in any ROS node, what a wildcard sets for the others is passed over. Only a likely slip is worth a word.
        Entry[] foreign = [.. ours.Where(entry => entry.IsShared && Parameter.Find(entry.Name) is null)];
        foreach (Entry entry in foreign)
        {
            if (Spelling.SlipOf(entry.Name, Parameter.All.Select(parameter => parameter.Name)) is { } meant)
                warn?.Invoke($"{path}, line {entry.Line}: '{entry.Name}' is ignored, as another node's. Did you mean '{meant}'?");
        }
        ours = [.. ours.Except(foreign)];

        foreach (var twins in ours.GroupBy(entry => (entry.Node, entry.Name.ToLowerInvariant())))
        {
            if (twins.FirstOrDefault(entry => entry.Value != twins.First().Value) is { } other)
                throw new BadInputException(
                    $"{path} sets '{other.Name}' on line {twins.First().Line} and again on line {other.Line}. Keep one.");
        }
        string?[] named = [.. ours.Select(entry => entry.Node).Where(node => node?.Contains('*') == false).Distinct()];
        if (nodeName is null && named is [var a, var b, ..])
            throw new BadInputException($"{path} has parameters for both {a} and {b}. Give a file with only one of them.");

        return ours.OrderBy(entry => (entry.Node?.Contains('*') == false, entry is { Node: not null, IsShared: false }))
            .Select(entry => (entry.Name, entry.Value, entry.Line));
    }

    private static bool Names(string pattern, string? nodeName)
    {
        string[] parts = pattern.Split('/', StringSplitOptions.RemoveEmptyEntries);
        if (nodeName is null) return parts is [.., "radloc" or "*" or "**"];
        string expression = string.Concat(
            parts.Select(part => part switch { "**" => "(/[^/]+)*", "*" => "/[^/]+", _ => "/" + Regex.Escape(part) }));
        return Regex.IsMatch("/" + nodeName.TrimStart('/'), $"^{expression}$", RegexOptions.NonBacktracking);
    }

    private static List<Entry> Parse(string path)
    {
        // YAML forbids indenting with tabs, but editors do it, and what is meant is plain.
        var parser = new Parser(new StringReader(string.Join('\n', TextFile.Lines(path, MaxBytes).Select(IndentWithSpaces))));
        List<Entry> entries = [];
        try
        {
            parser.Consume<StreamStart>();
            while (parser.TryConsume<DocumentStart>(out _))
            {
                if (parser.Accept<Scalar>(out Scalar? nothing) && nothing.Value.Length == 0) parser.MoveNext();
                else ReadMapping(parser, [], entries, []);
                parser.Consume<DocumentEnd>();
            }
        }
        catch (Exception error) when (
            error is YamlException or InvalidOperationException or ArgumentException or EndOfStreamException)
        {
            long line = ((error as YamlException)?.Start ?? parser.Current?.Start)?.Line ?? 1;
            throw new BadInputException(
                $"{path}, line {line}: not valid YAML. {error.Message} Write 'name: value' on each " +
                "line, and '#' before a title.", error);
        }
        return entries;
    }

    private static void ReadMapping(Parser parser, string[] keys, List<Entry> entries, Dictionary<AnchorName, string> anchors)
    {
        Mark start = parser.Current?.Start ?? Mark.Empty;
        if (keys.Length > MaxDepth) throw new YamlException(start, start, $"It nests more than {MaxDepth} deep.");
        if (!parser.TryConsume<MappingStart>(out _))
            throw new YamlException(start, start, "It holds text where parameters should be.");
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            Scalar key = parser.Consume<Scalar>();
            string[] path = [.. keys, key.Value];
            if (parser.Accept<MappingStart>(out _))
            {
                ReadMapping(parser, path, entries, anchors);
                continue;
            }

            // This is how 'ros2 param dump' writes a parameter that is not set.
            bool isUnset = parser.Current is Scalar { Style: ScalarStyle.Plain, Value: "null" };
            string value = ReadValue(parser, anchors);
            if (isUnset) continue;
            int marker = Array.FindIndex(path, part => part.Equals(Marker, StringComparison.OrdinalIgnoreCase));
            if (marker == path.Length - 1 && value.Length == 0) continue;
            if (marker < 0 && keys.Length > 0)
                throw new YamlException(key.Start, key.End,
                    $"'{key.Value}' is under '{keys[^1]}', where ROS expects '{Marker}' with two underscores.");
            string? node = marker > 0 ? string.Join('/', path[..marker]) : null;
            entries.Add(new Entry(node, string.Join('.', path[(marker + 1)..]), value, key.Start.Line));
        }
    }

    private static string ReadValue(Parser parser, Dictionary<AnchorName, string> anchors)
    {
        if (parser.TryConsume<AnchorAlias>(out AnchorAlias? alias))
            return anchors.GetValueOrDefault(alias.Value)
                ?? throw new YamlException(alias.Start, alias.End, $"'*{alias.Value}' names no value.");

        NodeEvent first = parser.Consume<NodeEvent>();
        List<string> items = [];
        while (first is SequenceStart && !parser.TryConsume<SequenceEnd>(out _))
        {
            // A list inside another node's parameters may hold anything.
            items.Add(parser.Accept<Scalar>(out Scalar? item) ? item.Value : "?");
            parser.SkipThisAndNestedEvents();
        }
        string value = first is Scalar scalar ? scalar.Value : $"[{string.Join(", ", items)}]";
        if (!first.Anchor.IsEmpty) anchors[first.Anchor] = value;
        return value;
    }

    private static string IndentWithSpaces(string line)
    {
        line = line.Replace('\u00A0', ' '); // Text pasted from a web page has no-break spaces.
        int indent = line.Length - line.AsSpan().TrimStart(" \t").Length;
        return line[..indent].Replace("\t", "    ") + line[indent..];
    }

    private sealed record Entry(string? Node, string Name, string Value, long Line)
    {
        /// <summary>Whether its section is for nodes of any name.</summary>
        public bool IsShared => Node?.TrimEnd('/').EndsWith('*') == true;
    }
}
