namespace RadLoc.Storage.Recordings;

internal sealed record FixReading(GnssFix Fix) : Reading;

/// <summary>Plays GNSS fixes among the scans, as a receiver would have published them.</summary>
internal static class GnssMerge
{
    /// <summary>Each fix comes before the first scan whose sweep's middle is after it.</summary>
    /// <param name="readings">Scans and odometry.</param>
    /// <param name="fixes">In the order of their stamps.</param>
    /// <param name="middleOf">Takes a scan's stamp to its middle, on the clock of the fixes.</param>
    public static IEnumerable<Reading> Of(IEnumerable<Reading> readings, List<GnssFix> fixes, Func<long, long> middleOf)
    {
        int next = 0;
        long? lastNs = null;
        foreach (Reading reading in readings)
        {
            if (reading is ScanReading { Scan.StampNs: not 0 and var stampNs })
            {
                long nowNs = middleOf(stampNs);
                if (Math.Abs(nowNs - lastNs ?? long.MaxValue) > 2 * Stamps.Second)
                    next = fixes.FindIndex(fix => fix.StampNs >= nowNs - Stamps.Second / 2) is >= 0 and var at ? at : fixes.Count;
                for (lastNs = nowNs; next < fixes.Count && fixes[next].StampNs <= nowNs; next++)
                    yield return new FixReading(fixes[next]);
            }
            yield return reading;
        }
    }
}
