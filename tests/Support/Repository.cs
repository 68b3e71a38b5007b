namespace RadLoc.Testing;

/// <summary>Finds files of the checkout that the tests were built from.</summary>
internal static class Repository
{
    public static string At(string relativePath)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "RadLoc.slnx")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests are running outside the checkout.");
        return Path.Combine(folder.FullName, relativePath);
    }
}
