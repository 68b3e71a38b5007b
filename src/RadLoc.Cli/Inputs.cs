using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Bags;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli;

/// <summary>Recognises an INPUT by its content.</summary>
internal static class Inputs
{
    public static Drive Open(string path, UserSettings user, string? odometryPath = null, string? truthPath = null)
    {
        var recording = Recognise(path, user, hasOtherOdometry: odometryPath is not null);
        try
        {
            return new Drive(path, recording, user, odometryPath, truthPath);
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
        return Recipe.TryOpen(path)
            ?? DatasetFolder.TryOpen(path)
            ?? (IRecording?)BagRecording.TryOpen(path, user, hasOtherOdometry, Serilog.Log.Logger)
            ?? throw new BadInputException($"{path} is neither a folder of PNG scans named by stamp or number, nor a bag. {WayOut(path)}");
    }

    private static string WayOut(string path)
    {
        if (!Directory.Exists(path)) return "Give a dataset's sequence folder, unpacked, or a .bag, .mcap or .db3 file.";
        string? inside = Directory.EnumerateDirectories(path, "*", new EnumerationOptions()).Order().Take(50)
            .FirstOrDefault(folder => !UnreadableOrEmpty(folder));
        return inside is null ? "Give a dataset's sequence folder or its scan folder." : $"Did you mean {inside}?";
    }

    private static bool UnreadableOrEmpty(string folder)
    {
        try
        {
            return DatasetLayout.Of(folder) is null;
        }
        catch (BadInputException)
        {
            return true;
        }
    }
}
