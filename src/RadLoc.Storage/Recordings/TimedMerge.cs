namespace RadLoc.Storage.Recordings;

/// <summary>Plays the readings of a file among the scans, as a sensor would have published them.</summary>
internal static class TimedMerge
{
    /// <summary>Samples are played this far before the first scan and after the last, as their clock may be so far off.</summary>
    private const long MarginNs = 40 * Stamps.Second;

    /// <summary>A scan that goes back further starts the recording again.</summary>
    private const long RewindNs = 2 * Stamps.Second;

    /// <param name="readings">The scans, with whatever else the recording holds.</param>
    /// <param name="samples">In the order of their stamps.</param>
    /// <param name="stampOf">Gives a sample's stamp.</param>
    /// <param name="readingOf">Wraps a sample.</param>
    /// <param name="dueAt">Takes a scan's stamp to that of the last sample to come before it.</param>
    public static IEnumerable<Reading> Of<T>(
        IEnumerable<Reading> readings, IReadOnlyList<T> samples, Func<T, long> stampOf, Func<T, Reading> readingOf,
        Func<long, long> dueAt)
    {
        int next = 0;
        long? lastNs = null;
        bool IsDue(long? nowNs) => next < samples.Count && stampOf(samples[next]) <= nowNs;

        foreach (Reading reading in readings)
        {
            if (reading is ScanReading { Scan.StampNs: not 0 and var scanNs })
            {
                // A recording that starts again needs its samples again.
                if (lastNs is null || scanNs < lastNs - RewindNs)
                    for (next = 0; IsDue(dueAt(scanNs) - MarginNs - 1);) next++;
                for (lastNs = scanNs; IsDue(dueAt(scanNs)); next++) yield return readingOf(samples[next]);
            }
            yield return reading;
        }
        for (; lastNs is { } endNs && IsDue(dueAt(endNs) + MarginNs); next++) yield return readingOf(samples[next]);
    }
}
