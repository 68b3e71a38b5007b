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
}
