namespace RadLoc.Storage.Configuration;

/// <summary>Suggests what a mistyped name was meant to be.</summary>
internal static class Spelling
{
    /// <summary>
    /// A name that contains the word, as 'range_resolution' does 'resolution', beats one that is fewer edits away.
    /// </summary>
    public static string Nearest(string word, IEnumerable<string> names)
    {
        word = word[..Math.Min(word.Length, 100)].ToLowerInvariant();
        return names.MinBy(name => (word.Length < 4 || !name.Contains(word, StringComparison.Ordinal),
            Fastenshtein.Levenshtein.Distance(word, name))) ?? "";
    }

    /// <summary>The name that the word is a slip of the finger away from, if there is one.</summary>
    public static string? SlipOf(string word, IEnumerable<string> names) => word.Length > 100
        ? null
        : names.Select(name => (name, Edits: Fastenshtein.Levenshtein.Distance(word.ToLowerInvariant(), name)))
            .Where(one => one.Edits <= (one.name.Length < 7 ? 1 : 2)).OrderBy(one => one.Edits).FirstOrDefault().name;
}
