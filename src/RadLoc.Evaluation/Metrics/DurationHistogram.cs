namespace RadLoc.Evaluation.Metrics;

/// <summary>Quantiles of any number of durations in fixed memory, to within 2 %.</summary>
internal sealed class DurationHistogram
{
    private const double BucketsPerDoubling = 24;

    // From one tick of 100 ns to more than a day.
    private readonly long[] _buckets = new long[(int)(40 * BucketsPerDoubling)];

    public long Count { get; private set; }

    public TimeSpan Total { get; private set; }

    public TimeSpan Longest { get; private set; }

    public double? MeanMilliseconds => Share.Of(Total.TotalMilliseconds, Count);

    /// <summary>A duration of zero means that the stage did not run, and is not counted.</summary>
    public void Add(TimeSpan duration)
    {
        if (duration <= TimeSpan.Zero) return;
        _buckets[Math.Min((int)Math.Round(Math.Log2(duration.Ticks) * BucketsPerDoubling), _buckets.Length - 1)]++;
        Count++;
        Total += duration;
        if (duration > Longest) Longest = duration;
    }

    /// <summary>The duration that this share of all does not exceed. Null if there are none.</summary>
    public double? QuantileMilliseconds(double share)
    {
        long seen = 0;
        for (int bucket = 0; bucket < _buckets.Length; bucket++)
        {
            seen += _buckets[bucket];
            if (seen > 0 && seen >= share * Count)
                return Math.Min(Math.Pow(2, bucket / BucketsPerDoubling), Longest.Ticks) / TimeSpan.TicksPerMillisecond;
        }
        return null;
    }
}
