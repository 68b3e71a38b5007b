using System.Globalization;
using System.Text.RegularExpressions;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Finds the files of a bag that is a folder, and their order.</summary>
internal static partial class BagParts
{
    /// <summary>A recorder goes on in the next file at once. Files further apart are recordings of their own.</summary>
    private const double MaxGapNs = 60e9;

    private const double MaxOverlapNs = 1e9;

    /// <summary>The files that are bags by their content, or are named like one and so are missed if they are none.</summary>
    public static IEnumerable<string> Candidates(string folder) => Directory.EnumerateFiles(folder)
        .Where(path => Path.GetFileName(path) is [not '.', ..] name
            && (BagEnding().IsMatch(name) || !OtherEnding().IsMatch(name) && HoldsMessages(path)));

    /// <summary>The readable parts, and whether the metadata has given their order.</summary>
    public static (List<string> Parts, bool AreListed) In(string folder, BagMetadata? metadata, Action<string, string> warn)
    {
        // Playing a compressed bag leaves each unpacked file beside its original, and not always whole.
        List<string> found = [.. Candidates(folder).OrderBy(Counter).ThenBy(path => path, StringComparer.Ordinal)];
        found.RemoveAll(path => File.Exists(path + ".zstd"));

        List<string> listed = [.. (metadata?.FileNames ?? []).Select(name => Path.Combine(folder, name)).Distinct()];
        List<string> unlisted =
            found.FindAll(path => !listed.Contains(path) && !listed.Contains(Path.ChangeExtension(path, null)));

        // A recorder that is killed leaves metadata that ends before its files do.
        bool areListed = listed.Any(File.Exists) && (unlisted is [] || !AreCounted(found));
        List<string> parts = areListed ? listed : found, usable = parts.FindAll(BagPart.IsOne);
        if (usable.Count == 0)
            throw new BadInputException(
                $"{folder} holds no readable .mcap, .db3 or .bag file. Check that the bag was copied in full.");

        foreach (string path in parts.Except(usable))
            warn(
                path,
                File.Exists(path) ? "is empty or damaged at its start, and is skipped" : "is missing. The other parts are read");
        foreach (string path in areListed ? unlisted : [])
            warn(path, $"is not listed in {BagMetadata.FileName}, and is not read");
        foreach (var (before, after) in areListed || !AreCounted(found) ? [] : found.Zip(found.Skip(1)))
        {
            if (Counter(after) > Counter(before) + 1)
                warn(after, $"does not follow {Path.GetFileName(before)}: a part is missing");
        }
        return (usable, areListed);
    }

    /// <summary>By the times of their messages or, if the recorder's clock went back, by the counters in their names.</summary>
    /// <exception cref="BadInputException">The files are not parts of one recording.</exception>
    public static List<string> InOrder(string folder, List<(string Path, BagIndex Index)> parts)
    {
        var byTime = parts.Where(part => part.Index.FirstNs <= part.Index.LastNs).OrderBy(part => part.Index.LastNs).ToList();
        var joints = byTime.Zip(byTime.Skip(1), (a, b) => (Before: a.Index, GapNs: (double)b.Index.FirstNs - a.Index.LastNs));
        bool overlap = joints.Any(
            joint => -joint.GapNs > Math.Min(MaxOverlapNs, ((double)joint.Before.LastNs - joint.Before.FirstNs) / 2));
        List<string> byName = [.. parts.Select(part => part.Path)];
        if (byTime is [] || overlap && AreCounted(byName)) return byName;
        if (!overlap && (AreCounted(byName) || joints.All(joint => joint.GapNs <= MaxGapNs)))
            return [.. byTime.Select(part => part.Path)];

        throw new BadInputException(
            $"{folder} holds several bags that are not parts of one, since they " +
            $"{(overlap ? "overlap in time" : "were recorded minutes or more apart")}: " +
            $"{string.Join(", ", byName.Select(Path.GetFileName))}. Name one of them.");
    }

    /// <summary>A map is an SQLite file too, and may be kept beside the bag that it was made of.</summary>
    private static bool HoldsMessages(string path)
    {
        try
        {
            if (!BagPart.IsOne(path)) return false;
            if (!BagPart.IsCompressed(path)) BagPart.Open(path, _ => { }).Dispose();
            return true;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static bool AreCounted(List<string> paths) =>
        paths.All(path => Counter(path) >= 0) && paths.DistinctBy(Counter).Count() == paths.Count;

    private static int Counter(string path) => CountedName().Match(Path.GetFileName(path)) is { Success: true } match
        ? int.Parse(match.Groups["counter"].Value, CultureInfo.InvariantCulture)
        : -1;

    // rosbag2 has named its parts {prefix}_{counter}, and later {counter}_{prefix}_{date}.
    [GeneratedRegex(@"^(?<counter>[0-9]{1,6})_.*[0-9]{4}_[0-9]{2}_[0-9]{2}-[0-9_]{8}\.|_(?<counter>[0-9]{1,6})\.[a-zA-Z][^_]*$")]
    private static partial Regex CountedName();

    [GeneratedRegex(@"\.(mcap|db3|bag)(\.zstd|\.active)?$", RegexOptions.IgnoreCase)]
    private static partial Regex BagEnding();

    // This spares a look into each of a dataset's thousands of files, and passes over the copies that tools leave.
    [GeneratedRegex(@"(\.(png|jpe?g|bin|pcd|csv|txt|tum|ya?ml|radloc|bak|orig|part)|~)$", RegexOptions.IgnoreCase)]
    private static partial Regex OtherEnding();
}
