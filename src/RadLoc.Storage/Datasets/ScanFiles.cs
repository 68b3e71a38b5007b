using System.Globalization;
using System.Text.RegularExpressions;
using Serilog;

namespace RadLoc.Storage.Datasets;

/// <summary>A scan on disk. Its number is what its name says; its stamp is null if that is only a frame number.</summary>
internal readonly record struct ScanFile(string Path, decimal Number, long? StampNs);

/// <summary>Lists the scans of a folder, and finds their stamps.</summary>
internal static partial class ScanFiles
{
    /// <summary>No drive has this many frames, and a clock in µs is past it in ten seconds.</summary>
    private const decimal MaxFrameNumber = 10_000_000;

    /// <summary>The PNG files whose names are numbers, in their order. That leaves out what desktops and editors add.</summary>
    public static List<(decimal Number, string Path)> In(string folder)
    {
        var named = FileErrors.Reading(folder, () => Directory.GetFiles(folder), isFolder: true)
            .Select(path => (Match: ScanName().Match(Path.GetFileName(path)), Path: path)).Where(file => file.Match.Success);

        // A stray 'plot1.png' has a number too, but not the prefix that the scans share.
        var scans = named.GroupBy(file => file.Match.Groups[1].Value).OrderBy(group => group.Key, StringComparer.Ordinal)
            .MaxBy(group => group.Count());
        return [.. from file in scans?.AsEnumerable() ?? []
                   let number = decimal.Parse(file.Match.Groups[2].Value, CultureInfo.InvariantCulture)
                   orderby number, file.Path
                   select (number, file.Path)];
    }

    public static List<ScanFile> Of(DatasetLayout layout)
    {
        List<(decimal Number, string Path)> files = In(layout.Scans);
        if (layout.Find("Navtech_Polar.txt") is { } index) return Indexed(files, index);
        if (files[^1].Number < MaxFrameNumber && files.All(file => file.Number.Scale == 0))
            return [.. files.Select(file => new ScanFile(file.Path, file.Number, null))];

        long unit = Stamps.UnitOf(files.Select(file => file.Number), files[0].Path);
        long StampOf(decimal number, string path) => Stamps.ToNanoseconds(number, unit)
            ?? throw new BadInputException($"{path} is not named in the other scans' unit of time. Rename or remove it.");
        return [.. files.Select(file => new ScanFile(file.Path, file.Number, StampOf(file.Number, file.Path)))];
    }

    private static List<ScanFile> Indexed(List<(decimal Number, string Path)> files, string index)
    {
        Dictionary<decimal, long> stamps = RadiateIndex.Read(index);
        List<ScanFile> scans = [.. files.Where(file => stamps.ContainsKey(file.Number))
            .Select(file => new ScanFile(file.Path, file.Number, stamps[file.Number]))];
        if (scans.Count == 0)
            throw new BadInputException(
                $"{index} lists none of the scans, such as {files[0].Path}. Use the index of this drive.");
        if (scans.Count < files.Count)
            Log.Warning("{Count} scans have no stamp in {Index}, and are left out", files.Count - scans.Count, index);
        if (scans.Count < stamps.Count)
            Log.Warning("{Count} frames listed in {Index} have no PNG file", stamps.Count - scans.Count, index);
        return scans;
    }

    [GeneratedRegex(@"^([a-z][a-z_-]*)?([0-9]{1,19}(?:\.[0-9]{1,9})?)\.png$", RegexOptions.IgnoreCase)]
    private static partial Regex ScanName();
}
