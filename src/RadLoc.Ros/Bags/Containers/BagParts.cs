using System.Globalization;
using System.Text.RegularExpressions;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Finds the files of a bag that is a folder, in the order recorded.</summary>
internal static partial class BagParts
{
    /// <summary>
    /// Files are told by their content. The name only spares a look into each of a dataset's thousands of images.
    /// </summary>
    public static IEnumerable<string> Candidates(string folder) =>
        Directory.EnumerateFiles(folder).Where(path => PartName().IsMatch(Path.GetFileName(path)));

    public static List<string> In(string folder, BagMetadata? metadata, Action<string, string> warn)
    {
        // Playing a compressed bag leaves each unpacked file beside its original, and not always whole.
        List<string> found = [.. Candidates(folder).OrderBy(Number).ThenBy(path => path, StringComparer.Ordinal)];
        found.RemoveAll(path => File.Exists(path + ".zstd"));

        List<string> listed = [.. (metadata?.FileNames ?? []).Select(name => Path.Combine(folder, name)).Distinct()];
        List<string> parts = listed.Any(File.Exists) ? listed : found;
        bool areNumbered = found.All(path => Number(path) >= 0) && found.DistinctBy(Number).Count() == found.Count;
        if (parts == found && found.Count > 1 && !areNumbered)
        {
            throw new BadInputException(
                $"{folder} holds several bags that are not numbered parts of one: " +
                $"{string.Join(", ", found.Select(Path.GetFileName))}. Name one of them.");
        }

        List<string> usable = [.. parts.Where(BagPart.IsOne)];
        if (usable.Count == 0)
            throw new BadInputException(
                $"{folder} holds no readable .mcap, .db3 or .bag file. Check that the bag was copied in full.");
        foreach (string path in parts.Except(usable))
            warn(
                path,
                File.Exists(path) ? "is empty or damaged at its start, and is skipped" : "is missing. The other parts are read");
        return usable;
    }

    private static int Number(string path) =>
        PartName().Match(Path.GetFileName(path)).Groups["number"] is { Success: true } number
            ? int.Parse(number.Value, CultureInfo.InvariantCulture)
            : -1;

    [GeneratedRegex(@"^[^.].*?(_(?<number>[0-9]{1,6}))?\.(mcap|db3|bag)(\.zstd|\.active)?$", RegexOptions.IgnoreCase)]
    private static partial Regex PartName();
}
