using RadLoc.Evaluation.Reports;
using RadLoc.Storage.Datasets;

namespace RadLoc.Evaluation.Results;

/// <summary>A sequence of the paper's tables, and where it is on disk.</summary>
/// <param name="Name">As in the paper.</param>
/// <param name="Query">Its folder, or null if it was not found.</param>
/// <param name="Database">For a row of the multi-session table, the other drive of the route.</param>
internal sealed record PaperRun(string Name, string? Query, string? Database = null)
{
    private const int DeepestFolder = 5;

    /// <summary>The paper varies K on the first two, and compares its search with a flat one on Oxford.</summary>
    public bool HasAblations =>
        Name is "hercules Mountain 03" or "boreas 21-01-19" || Name.StartsWith("oxford", StringComparison.Ordinal);

    /// <summary>Where several drives share a name, the first by path is taken, and is the database of the second.</summary>
    public static PaperRun[] FindIn(IEnumerable<string> roots)
    {
        if (roots.FirstOrDefault(root => !Directory.Exists(root)) is { } missing)
            throw new BadInputException($"{missing} is not a folder. Give the folders that hold the datasets.");
        ILookup<(string?, string?), string> found = roots.SelectMany(root => Sequences(root, DeepestFolder))
            .DistinctBy(layout => layout.Sequence).OrderBy(layout => layout.Sequence, StringComparer.Ordinal)
            .Select(layout => (layout.Sensor, Path: layout.Sequence))
            .ToLookup(drive => (drive.Sensor, PublishedFigures.SequenceAt(drive.Sensor!, drive.Path)), drive => drive.Path);

        return [.. PublishedFigures.Sequences.Select(wanted =>
        {
            string[] drives = [.. found[(wanted.Sensor, wanted.Name)]];
            string name = $"{wanted.Sensor} {wanted.Name}";
            return wanted.IsMultiSession
                ? new PaperRun($"{name}, two drives", drives.ElementAtOrDefault(1), drives.FirstOrDefault())
                : new PaperRun(name, drives.FirstOrDefault());
        })];
    }

    public static Table TableOf(IEnumerable<PaperRun> runs) => new(
        "The paper's sequences",
        ["Sequence", "Folder"],
        [.. runs.Select(run => new[]
        {
            run.Name, run.Query is null ? "not found" : run.Database is null ? run.Query : $"{run.Query} against {run.Database}",
        })],
        TextColumns: 2);

    private static IEnumerable<DatasetLayout> Sequences(string folder, int depth)
    {
        try
        {
            if (DatasetLayout.Of(folder) is { Sensor: not null } layout) return [layout];
            return depth == 0 ? [] : [.. Directory.GetDirectories(folder).SelectMany(inner => Sequences(inner, depth - 1))];
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            Serilog.Log.Warning("{Folder} was not searched: {Reason}", folder, error.Message);
            return [];
        }
    }
}
