using System.Diagnostics;

namespace RadLoc.Cli.Tests.Shipping;

/// <summary>Runs the system's programs as on a machine without ROS 2, whether or not one is sourced here.</summary>
internal static class Tool
{
    /// <summary>
    /// Skips the test on other systems, where scripts/test does not install colcon, ament and the Python checkers.
    /// </summary>
    public static void NeedDebian()
    {
        if (!File.ReadLines("/etc/os-release").Contains("ID=debian")) Assert.Ignore("This check uses Debian's own packages.");
    }

    public static ProcessStartInfo StartInfo(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // The test runner's MSBuild variables would steer a nested build.
        string[] inherited = ["AMENT_", "CMAKE_PREFIX_PATH", "COLCON_", "PYTHONPATH", "ROS_", "MSBUILD"];
        foreach (string name in start.Environment.Keys
            .Where(name => inherited.Any(prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)))
            .ToList())
            start.Environment.Remove(name);
        start.Environment["ROS_LOCALHOST_ONLY"] = "1";
        return start;
    }

    /// <summary>Returns what the program printed, and fails the test unless it succeeded.</summary>
    public static string Succeed(string folder, string program, params string[] arguments) =>
        Succeed(StartInfo(folder, program, arguments));

    public static string Succeed(ProcessStartInfo start)
    {
        Radloc.Outcome outcome = Radloc.Run(start);
        Assert.That(
            outcome.ExitCode,
            Is.Zero,
            $"{start.FileName} {string.Join(' ', start.ArgumentList)}\n{outcome.Output}{outcome.Errors}");
        return outcome.Output;
    }
}
