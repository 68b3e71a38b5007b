using System.Runtime.InteropServices;

namespace RadLoc.Ros.Rcl;

/// <summary>The ROS 2 that the environment has sourced.</summary>
/// <param name="Prefixes">Its workspaces, the uppermost first.</param>
/// <param name="Release">Such as "jazzy", or empty.</param>
internal sealed record RosInstallation(IReadOnlyList<string> Prefixes, string Release)
{
    /// <summary>Null if none is sourced.</summary>
    public static RosInstallation? FromEnvironment(Func<string, string?> variable) =>
        variable("AMENT_PREFIX_PATH")?.Split(':', StringSplitOptions.RemoveEmptyEntries) is [_, ..] prefixes
            ? new RosInstallation(prefixes, variable("ROS_DISTRO") ?? "")
            : null;

    /// <summary>The file at this path under the uppermost workspace that has it.</summary>
    public string? Find(string path) => Prefixes.Select(prefix => Path.Combine(prefix, path)).FirstOrDefault(File.Exists);

    /// <summary>Loads librcl and the middleware, and returns the name of that, such as "rmw_fastrtps_cpp".</summary>
    public static unsafe string Load()
    {
        // librcl ends the process as it loads if the middleware is missing, so its loader is asked first.
        if (NativeLibrary.TryLoad("librmw_implementation.so", out nint loader)
            && ((delegate* unmanaged<nint>)NativeLibrary.GetExport(loader, "rmw_get_implementation_identifier"))() == 0)
        {
            Librcl.Roomy error =
                ((delegate* unmanaged<Librcl.Roomy>)NativeLibrary.GetExport(loader, "rcutils_get_error_string"))();
            throw new BadInputException($"ROS 2 could not load its middleware: {Librcl.TextOf((nint)(&error))}");
        }

        try
        {
            // Of the calls that we make, this is the newest.
            if (!NativeLibrary.TryGetExport(NativeLibrary.Load(Librcl.Library), "rcl_publisher_wait_for_all_acked", out _))
                throw new BadInputException($"{Librcl.Library} is older than ROS 2 Humble's.");
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            string cause = error.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries)[^1];
            throw new BadInputException($"{Librcl.Library} could not be loaded: {cause}", error);
        }
        return Librcl.TextOf(Librcl.rmw_get_implementation_identifier());
    }
}
