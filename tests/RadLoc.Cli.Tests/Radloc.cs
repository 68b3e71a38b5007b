using System.Diagnostics;

namespace RadLoc.Cli.Tests;

/// <summary>Runs the built <c>radloc</c> command as a user would.</summary>
internal static class Radloc
{
    public static ProcessStartInfo StartInfo(params string[] arguments) =>
        new(Path.Combine(AppContext.BaseDirectory, "RadLoc.Cli"), arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,

            // Only the Cyclone transport can join a test's private network, so a sourced ROS 2 is hidden.
            Environment = { ["ROS_LOCALHOST_ONLY"] = "1", ["AMENT_PREFIX_PATH"] = "" },
        };

    public static Outcome Run(params string[] arguments) => Run(StartInfo(arguments));

    public static Outcome Run(ProcessStartInfo start)
    {
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(10)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"'{string.Join(' ', start.ArgumentList)}' did not end. It logged: {errors.Result}");
        }
        return new Outcome(process.ExitCode, output.Result, errors.Result);
    }

    internal sealed record Outcome(int ExitCode, string Output, string Errors);
}
