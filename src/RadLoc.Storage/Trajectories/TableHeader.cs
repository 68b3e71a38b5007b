using System.Collections.Concurrent;
using System.Text.RegularExpressions;

namespace RadLoc.Storage.Trajectories;

/// <summary>The titles of a table's columns. Patterns match them in lower case, with only their letters and digits.</summary>
internal sealed class TableHeader(string[] titles)
{
    private static readonly ConcurrentDictionary<string, Regex> Patterns = new();

    private readonly string[] _names = Array.ConvertAll(
        titles, title => string.Concat(title.ToLowerInvariant().Replace("°", "deg").Where(char.IsLetterOrDigit)));

    public IReadOnlyList<string> Titles => titles;

    /// <summary>The first column that the earliest of the patterns matches in full, or -1.</summary>
    public int Find(params string[] patterns) =>
        patterns.Select(pattern => Array.FindIndex(_names, name => IsMatch(name, pattern))).FirstOrDefault(at => at >= 0, -1);

    /// <summary>False for the column -1.</summary>
    public bool Matches(int column, string pattern) => column >= 0 && IsMatch(_names[column], pattern);

    private static bool IsMatch(string name, string pattern) =>
        name.Length < 100 && Patterns.GetOrAdd(pattern, _ => new Regex($"^({pattern})$")).IsMatch(name);
}
