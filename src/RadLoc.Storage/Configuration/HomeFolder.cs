namespace RadLoc.Storage.Configuration;

/// <summary>A shell leaves the <c>~</c> in <c>map:=~/town.radloc</c> as it is, and no shell reads a parameter file.</summary>
internal static class HomeFolder
{
    public static string Expand(string path)
    {
        if (path is not ("~" or ['~', '/', ..])) return path;
        string home =
            Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        return home.Length > 0
            ? home.TrimEnd('/') + path[1..]
            : throw new BadInputException($"'{path}' starts with '~', but this user has no home folder. Give the whole path.");
    }
}
