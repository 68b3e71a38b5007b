using System.Runtime.InteropServices;

namespace RadLoc.Ros.Cyclone;

/// <summary>Finds a libddsc that we can use, and passes on what it logs.</summary>
internal static class CycloneLibrary
{
    // Upstream's name comes first, so that a sourced ROS 2 lends its own build.
    private static readonly string[] Names = ["libddsc.so.0", "libddsc.so.0debian", "libddsc.so.11"];

    // The first came with 0.10, which the file name does not tell from older releases. The others are not documented API.
    private static readonly string[] NeededExports =
        ["dds_qset_entity_name", "ddsi_serdata_from_ser_iov", "ddsi_serdata_size", "ddsi_serdata_to_ser", "ddsi_serdata_unref"];

    private static readonly Lazy<string> Loaded = new(Bind);

    /// <summary>Raised on a thread of Cyclone's for each of its warnings and errors.</summary>
    public static event Action<string>? Logged;

    /// <summary>Returns the name of the file.</summary>
    public static string Load() => Loaded.Value;

    public static (string Name, nint Handle) Find(IReadOnlyList<string> names)
    {
        string cause = $"Cyclone DDS is not installed: none of {string.Join(", ", names)} could be loaded";
        foreach (string name in names)
        {
            if (!NativeLibrary.TryLoad(name, out nint handle)) continue;
            string? missing = NeededExports.FirstOrDefault(export => !NativeLibrary.TryGetExport(handle, export, out _));
            if (missing is null) return (name, handle);
            NativeLibrary.Free(handle);
            cause = $"{name} is a version of Cyclone DDS that RadLoc cannot use: it lacks {missing}";
        }
        throw new BadInputException(
            $"{cause}. Install 0.10 or 11 (Debian 12, Ubuntu 24.04: apt install libddsc0debian or cyclonedds-dev), "
            + "or source a ROS 2 that has rmw_cyclonedds_cpp.");
    }

    private static unsafe string Bind()
    {
        var (name, handle) = Find(Names);
        NativeLibrary.SetDllImportResolver(typeof(Ddsc).Assembly, (wanted, _, _) => wanted == Ddsc.Library ? handle : 0);
        Ddsc.dds_set_log_sink(&OnLog, 0);
        return name;
    }

    [UnmanagedCallersOnly]
    private static unsafe void OnLog(nint state, Ddsc.LogData* data) => Logged?.Invoke(Ddsc.TextOf(data->Message).Trim());
}
