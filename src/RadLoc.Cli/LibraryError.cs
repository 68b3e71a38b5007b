using System.Text.RegularExpressions;

namespace RadLoc.Cli;

/// <summary>A system library that is missing or too old is no bug, so it gets one line and no stack trace.</summary>
internal static partial class LibraryError
{
    /// <summary>Null unless that is the cause.</summary>
    public static string? Describe(Exception error) =>
        error.GetBaseException() is DllNotFoundException && Complaint().Match(error.ToString()) is { Success: true } loader
            ? $"{loader.Value}. RadLoc needs glibc 2.34, and 'apt install libgtk-3-0 libdrm2 libatomic1'."
            : null;

    // The runtime lists every path that it tried. Only a system's library has a version after its '.so'.
    [GeneratedRegex(@"lib[\w+.-]+\.so\.\d+: (cannot open shared object file|version \S+ not found)")]
    private static partial Regex Complaint();
}
