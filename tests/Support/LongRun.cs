namespace RadLoc.Testing;

/// <summary>The long forms of the tests, which take too much time for CI.</summary>
internal static class LongRun
{
    public static bool IsOn { get; } = Environment.GetEnvironmentVariable("RADLOC_LOAD") == "full";
}
