using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Bags;
using RadLoc.Ros.Bags.Containers;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli;

/// <summary>Recognises an INPUT by its content.</summary>
internal static class Inputs
{
    private const int MostStrayPictures = 10;

    public static Drive Open(string path, UserSettings user, string? odometryPath = null, string? truthPath = null)
    {
        var recording = Recognise(path, user, hasOtherOdometry: odometryPath is not null);
        try
        {
            return new Drive(path, recording, user, odometryPath, truthPath, Recipe.ImpliedBy(path));
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }

    private static IRecording Recognise(string path, UserSettings user, bool hasOtherOdometry)
    {
        if (!Path.Exists(path)) throw new BadInputException($"'{path}' does not exist. Give a dataset folder or a bag.");
        if (Recipe.TryOpen(path) is { } simulated) return simulated;

        // A dataset may hold a bag that was made of it, and a bag's folder a picture with a number in its name.
        DatasetFolder? scans = DatasetFolder.TryOpen(path);
        if (scans is { Layout.Sensor: not null } or { ScanCount: > MostStrayPictures }) return scans;
        return BagRecording.TryOpen(path, user, hasOtherOdometry, Serilog.Log.Logger)
            ?? (IRecording?)scans
            ?? throw new BadInputException(
                $"{path} is neither a folder of PNG scans named by stamp or number, nor a bag. {WayOut(path)}");
    }

    private static string WayOut(string path)
    {
        if (File.Exists(path) && path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
            return "Give the folder that it is in.";
        if (!Directory.Exists(path)) return "Give a dataset's sequence folder, unpacked, or a .bag, .mcap or .db3 file.";
        string? inside = Directory.EnumerateDirectories(path, "*", new EnumerationOptions()).Order().Take(50)
            .FirstOrDefault(HoldsScans);
        return inside is null ? "Give a dataset's sequence folder or its scan folder." : $"Did you mean {inside}?";
    }

    private static bool HoldsScans(string folder)
    {
        try
        {
            return DatasetLayout.Of(folder) is not null || Bag.IsAt(folder);
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
