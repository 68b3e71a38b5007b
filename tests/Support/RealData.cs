namespace RadLoc.Testing;

/// <summary>Finds the public radar data, which is not part of the repository.</summary>
internal static class RealData
{
    /// <summary>A path under $RADLOC_DATA. Skips the test where that is unset.</summary>
    public static string At(string relativePath)
    {
        string? root = Environment.GetEnvironmentVariable("RADLOC_DATA");
        if (string.IsNullOrEmpty(root)) Assert.Ignore($"RADLOC_DATA is unset, so the real data '{relativePath}' is not at hand.");
        return Path.Combine(root, relativePath);
    }
}
