namespace RadLoc.Cli;

/// <summary>For command lines that are printed to be pasted.</summary>
internal static class Shell
{
    public static string Word(string text) =>
        text.All(c => char.IsLetterOrDigit(c) || "/._-:=".Contains(c)) ? text : $"'{text.Replace("'", @"'\''")}'";
}
