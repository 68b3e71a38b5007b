using System.Globalization;
using RadLoc.Storage.Configuration;

namespace RadLoc.Storage.Sensors;

/// <summary>
/// When a sweep's spokes were measured. Drivers and datasets stamp different instants of the sweep, even in one type of
/// message, and these times show which.
/// </summary>
/// <param name="FirstNs">The least time.</param>
/// <param name="LastNs">The greatest.</param>
/// <param name="FirstRow">The row that was measured first, where the rows are in order of angle and not of time.</param>
/// <param name="Hertz">The rate of rotation, or 0 if too many spokes have no time.</param>
internal sealed record SpokeTimes(long FirstNs, long LastNs, int FirstRow, double Hertz)
{
    private const int FewestSpokes = 16;

    /// <summary>Real stamps lie within a few spokes of the instant that they mark.</summary>
    private const double SweepsOfTolerance = 0.02;

    private static readonly SweepInstant[] Instants = Enum.GetValues<SweepInstant>();

    private long Span => LastNs - FirstNs;

    /// <summary>Null unless the times describe one turn.</summary>
    /// <param name="times">One for each row, in ms, µs or ns. Zero stands for a lost spoke.</param>
    public static SpokeTimes? Of(ReadOnlySpan<long> times)
    {
        if (times.Length > PolarScan.MaxSpokes) return null;
        Span<long> sorted = stackalloc long[times.Length];
        times.CopyTo(sorted);
        sorted.Sort();
        sorted = sorted[(sorted.LastIndexOfAnyInRange(long.MinValue, 0) + 1)..];
        if (sorted.Length < FewestSpokes) return null;

        // A time that stands far apart from the rest is damaged, or was left in a buffer by an earlier turn.
        int first = sorted.Length / 4, last = sorted.Length - 1 - first;
        long middleHalf = sorted[last] - sorted[first];
        double turnByMiddleHalf = (double)middleHalf * sorted.Length / (last - first);
        while (first > 0 && sorted[first] - sorted[first - 1] <= middleHalf / 2) first--;
        while (last < sorted.Length - 1 && sorted[last + 1] - sorted[last] <= middleHalf / 2) last++;

        long span = sorted[last] - sorted[first], unit = span switch
        {
            >= 15 and <= 2_500 => 1_000_000,
            >= 15_000 and <= 2_500_000 => 1_000,
            >= 15_000_000 and <= 2_500_000_000 => 1,
            _ => 0,
        };
        if (unit == 0 || sorted[last] > long.MaxValue / 2 / unit) return null;

        double turn = span * (1 + 1.0 / (last - first));
        bool isWhole = last - first + 1 >= 0.97 * times.Length && Math.Abs(turn / turnByMiddleHalf - 1) < 0.08;
        int row = times.IndexOf(sorted[first]);
        bool wraps = row > 2 && row < times.Length - 2 && times[row - 1] > sorted[last] - span / 20 && times[0] > times[^1];
        return new SpokeTimes(sorted[first] * unit, sorted[last] * unit, wraps ? row : 0, isWhole ? 1e9 / (turn * unit) : 0);
    }

    /// <summary>The parameters that a scan with this stamp implies.</summary>
    public IEnumerable<KeyValuePair<string, string>> Implied(long stampNs)
    {
        if (InstantOf(stampNs) is { } instant) yield return new("stamp_at", NameOf(instant));

        // Radars are set to whole hertz, and one turn is too short a measurement to show otherwise.
        double hertz = Math.Abs(Hertz / Math.Max(1, Math.Round(Hertz)) - 1) < 0.04 ? Math.Round(Hertz) : Hertz;
        if (hertz is >= 0.5 and <= 50) yield return new("sweep_period", (1 / hertz).ToString("G7", CultureInfo.InvariantCulture));
    }

    public long At(SweepInstant instant) => FirstNs + Span * (int)instant / 2;

    /// <summary>
    /// A stamp that marks the instant which the settings name. It is the scan's own if that does, if it is on another clock
    /// than the spokes, or if the user has set <c>stamp_at</c>.
    /// </summary>
    public long Restamp(long stampNs, Settings settings)
    {
        SweepInstant wanted = settings.Detector.StampAt;
        if (stampNs == 0) return At(wanted);
        if (settings.Input.StampAtIsGiven || InstantOf(stampNs) is null) return stampNs;

        // Where spokes at either end are lost, the times only bound the sweep's middle.
        long half = Stamps.FromSeconds(settings.Detector.SweepPeriod / 2), middle = At(SweepInstant.Middle);
        double doubt = Math.Abs(half - Span / 2) + SweepsOfTolerance * 2 * half;
        foreach (SweepInstant marked in Instants.Prepend(wanted))
        {
            if (Math.Abs(stampNs + (1 - (int)marked) * half - middle) <= doubt) return stampNs + (wanted - marked) * half;
        }
        return middle + ((int)wanted - 1) * half;
    }

    /// <summary>A warning if the user has set another instant than the one which the stamp marks.</summary>
    public string? Contradiction(long stampNs, Settings settings) =>
        settings.Input.StampAtIsGiven && InstantOf(stampNs) is { } marked && marked != settings.Detector.StampAt
            ? $"stamp_at is set to {NameOf(settings.Detector.StampAt)}, but by their spokes' times the scans are stamped " +
                $"at the sweep's {NameOf(marked)}. Leave stamp_at out to go by those"
            : null;

    private static string NameOf(SweepInstant instant) => instant.ToString().ToLowerInvariant();

    /// <summary>Null for a stamp on another clock. One that was taken on arrival is up to a turn late.</summary>
    private SweepInstant? InstantOf(long stampNs) => stampNs == 0 || stampNs < FirstNs - Span / 2 || stampNs > LastNs + Span
        ? null
        : Instants.MinBy(instant => Math.Abs(At(instant) - stampNs));
}
