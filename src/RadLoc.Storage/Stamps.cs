using System.Globalization;

namespace RadLoc.Storage;

/// <summary>Reads and writes stamps without passing them through a double, which would lose their last digits.</summary>
internal static class Stamps
{
    public const long Second = 1_000_000_000;

    private static readonly long[] Units = [Second, 1_000_000, 1_000, 1];

    /// <summary>Seconds with nine decimals.</summary>
    public static string Format(long stampNs) => (stampNs / (decimal)Second).ToString("F9", CultureInfo.InvariantCulture);

    public static long FromSeconds(double seconds) => (long)Math.Round((decimal)seconds * Second);

    /// <summary>Nanoseconds in the unit that makes a number a Unix time between 1998 and 2103, if one does.</summary>
    public static long? UnixUnitOf(decimal stamp) =>
        Units.Where(unit => stamp >= 0.9e18m / unit && stamp <= 4.2e18m / unit).Select(unit => (long?)unit).FirstOrDefault();

    /// <summary>
    /// Nanoseconds in the unit of a series: s, ms, µs or ns. Dates give it away by their size. A clock that starts near
    /// zero does by its steps, as scans and poses come less than ten seconds apart.
    /// </summary>
    /// <exception cref="BadInputException">They are a spreadsheet's dates.</exception>
    public static long UnitOf(IEnumerable<decimal> series, string path)
    {
        decimal[] stamps = [.. series.Order()];
        decimal[] steps = [.. stamps.Zip(stamps.Skip(1), (a, b) => b - a).Where(step => step > 0).Order()];
        decimal usual = steps.Length > 0 ? steps[steps.Length / 2] : 0;

        // Days since 1900, between 1998 and 2103. As seconds they would come 5,000 times a second.
        if (stamps[0] is > 36_000 and < 74_000 && usual is > 0 and < 0.0002m)
        {
            throw new BadInputException($"{path} has stamps such as {stamps[0]}, which count days as a spreadsheet does. " +
                "Give Unix seconds, or dates as in 2019-02-12T15:49:07.551Z.");
        }
        return UnixUnitOf(stamps[stamps.Length / 2]) is { } unix && usual < 5_000m * Second / unix
            ? unix
            : Units.FirstOrDefault(unit => usual < 10m * Second / unit, 1);
    }

    /// <summary>The refusal of a file whose rows have too few different stamps.</summary>
    public static BadInputException Rounded(string path, int stamps, int rows) => new(
        $"{path} has only {stamps} different stamps in {rows} rows. " +
        "A spreadsheet may have rounded them: save them with all their digits.");

    /// <summary>Null if it is negative or past the year 2262.</summary>
    public static long? ToNanoseconds(decimal stamp, long unit) =>
        stamp >= 0 && stamp <= 9.2e18m / unit ? (long)Math.Round(stamp * unit) : null;
}
