using System.Text.RegularExpressions;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Hosting;

/// <summary>
/// A node's name, and how it expands and remaps the names of its topics and services. The first rule that matches wins.
/// </summary>
internal sealed partial class RosNames
{
    private readonly Dictionary<string, string> _remapped = [];

    private RosNames(NodeName node) => Node = node;

    public NodeName Node { get; }

    public static RosNames Of(string defaultName, IReadOnlyList<Rule> rules)
    {
        var node = new NodeName("/", defaultName);
        Rule? renaming = rules.FirstOrDefault(rule => rule.From is "__node" or "__name" && rule.AppliesTo(node));
        node = node with { Name = renaming?.To ?? defaultName };
        node = node with { Namespace = rules.FirstOrDefault(rule => rule.From is "__ns" && rule.AppliesTo(node))?.To ?? "/" };
        if (node.Name.Contains('/') || !FullName().IsMatch("/" + node.Name))
            throw new BadInputException($"'{node.Name}' cannot name a node. Use letters, digits and '_', and no digit first.");
        if (node.Namespace != "/" && !FullName().IsMatch(node.Namespace))
            throw new BadInputException(
                $"'{node.Namespace}' cannot be a namespace. Write it like /robot1, with '/' first and not last.");

        var names = new RosNames(node);
        foreach (Rule rule in rules.Where(rule => rule.From is not ("__node" or "__name" or "__ns") && rule.AppliesTo(node)))
            names._remapped.TryAdd(names.Expand(rule.From), names.Expand(rule.To));
        return names;
    }

    public static bool IsFull(string name) => name.Length <= 240 && FullName().IsMatch(name);

    /// <summary>The full name of "/absolute", "relative" or "~/private", after remapping.</summary>
    public string Resolve(string name) => _remapped.GetValueOrDefault(Expand(name), Expand(name));

    private string Expand(string name)
    {
        string space = Node.Namespace.TrimEnd('/');
        string full = name.Replace("{node}", Node.Name).Replace("{ns}", space).Replace("{namespace}", space);
        full = full switch
        {
            "~" or ['~', '/', ..] => Node.FullName + full[1..],
            ['/', ..] => full,
            _ => $"{space}/{full}",
        };
        return IsFull(full)
            ? full
            : throw new BadInputException(
                $"'{name}' is no ROS name. Use letters, digits and '_' between single '/'. To set a parameter, use -p.");
    }

    [GeneratedRegex(@"\A(/[A-Za-z_][A-Za-z0-9_]*)+\z")]
    private static partial Regex FullName();
}
