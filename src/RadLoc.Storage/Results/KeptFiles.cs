using RadLoc.Storage.Maps;

namespace RadLoc.Storage.Results;

/// <summary>The files that no result may replace: what the command reads, and any map.</summary>
internal static class KeptFiles
{
    private const int MaxLinks = 40;

    /// <summary>The command line sets them once, before its command runs.</summary>
    public static IReadOnlyList<string> Inputs { get; set; } = [];

    /// <exception cref="BadInputException">Writing a result to this path would destroy one of them.</exception>
    public static void RefuseToReplace(string path, params IEnumerable<string> moreInputs)
    {
        string real = RealPath(path);
        if (Inputs.Concat(moreInputs).FirstOrDefault(input => RealPath(input) == real) is { } lost)
            throw new BadInputException($"{path} would overwrite the input {lost}. Write the results somewhere else.");
        if (File.Exists(path) && MapFile.LooksLikeOne(path))
            throw new BadInputException($"{path} is a map or a bag, and would be overwritten. Write the results somewhere else.");
    }

    /// <summary>With every link resolved, also in the folders on the way. The file need not exist.</summary>
    private static string RealPath(string path, int links = 0)
    {
        string real = "/";
        path = Path.Combine(Environment.CurrentDirectory, path);
        foreach (string name in path.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            string next = Path.GetFullPath(Path.Combine(real, name));
            real = links < MaxLinks && Path.Exists(next) && new FileInfo(next).LinkTarget is { } target
                ? RealPath(Path.Combine(real, target), ++links)
                : next;
        }
        return real;
    }
}
