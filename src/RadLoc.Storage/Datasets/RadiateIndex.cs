using System.Globalization;
using System.Text.RegularExpressions;
using Serilog;

namespace RadLoc.Storage.Datasets;

/// <summary>Reads RADIATE's list of stamps, whose lines are <c>Frame: 000001 Time: 1574859771.744660272</c>.</summary>
internal static partial class RadiateIndex
{
    private const int MaxCharacters = 64 << 20;

    public static Dictionary<decimal, long> Read(string path)
    {
        List<(decimal Frame, long Seconds, string Fraction)> entries = [];
        foreach ((int index, string line) in TextFile.Lines(path, MaxCharacters).Index())
        {
            if (Entry().Match(line) is { Success: true, Groups: var parts })
                entries.Add((Whole(parts[1].Value), Whole(parts[2].Value), parts[3].Value));
            else if (StartOfEntry().IsMatch(line))
                throw new BadInputException(
                    $"{path}, line {index + 1}: expected 'Frame: 000001 Time: 1574859771.744660272'. Mend or remove the line.");
        }

        // RADIATE prints the nanoseconds without leading zeros, so .25327499 is 0.025 s. A script that wrote the file
        // again shows itself by padding them, or by never reaching nine digits.
        bool isDecimal = entries.Any(entry => entry.Fraction is ['0', _, ..] or { Length: > 9 })
            || entries.Count >= 4 && entries.All(entry => entry.Fraction.Length < 9);
        Dictionary<decimal, long> stamps = [];
        foreach ((decimal frame, long seconds, string fraction) in entries)
            stamps.TryAdd(frame, seconds * Stamps.Second + Whole(isDecimal ? fraction.PadRight(9, '0')[..9] : "0" + fraction));
        if (stamps.Count < entries.Count)
            Log.Warning("{Path}: left out {Count} row(s) that repeat an earlier row's frame", path, entries.Count - stamps.Count);
        return stamps;
    }

    private static long Whole(string digits) => long.Parse(digits, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^[\s""]*frame\W+([0-9]{1,9})\W+time[^\w-]+([0-8]?[0-9]{1,9})(?:[.,]([0-9]{1,18}))?[\s"",;]*(?:#.*)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Entry();

    [GeneratedRegex(@"^[\s""]*frame\W+[0-9]", RegexOptions.IgnoreCase)]
    private static partial Regex StartOfEntry();
}
