namespace RadLoc.Ros.Bags.Containers;

/// <summary>What one file holds, from its own index or from a pass over all of it.</summary>
internal sealed class BagIndex
{
    // Recorders write topics a little out of step. That much is left to the detector's pairing.
    private const long ToleratedDisorderNs = 1_000_000_000;

    private readonly Dictionary<long, long[]> _channelsByChunkOffset = [];

    /// <summary>A topic has several channels if it had several publishers.</summary>
    public Dictionary<long, BagTopic> Channels { get; } = [];

    public Dictionary<BagTopic, long> Counts { get; } = [];

    /// <summary>False for a file that was written topic by topic, as conversion scripts do.</summary>
    public bool IsInTimeOrder { get; private set; } = true;

    /// <summary>When the first message was recorded.</summary>
    public long FirstNs { get; private set; } = long.MaxValue;

    public long LastNs { get; private set; } = long.MinValue;

    public void Count(BagTopic topic, long messages) => Counts[topic] = Counts.GetValueOrDefault(topic) + messages;

    /// <summary>Call for each chunk, or each message, in the order of the file.</summary>
    public void AddTimes(long firstNs, long lastNs)
    {
        if ((Int128)LastNs - firstNs > ToleratedDisorderNs) IsInTimeOrder = false;
        (FirstNs, LastNs) = (Math.Min(FirstNs, firstNs), Math.Max(LastNs, lastNs));
    }

    public void AddChunk(long offset, long[] channels) => _channelsByChunkOffset[offset] = channels;

    /// <summary>Lets a reader pass over chunks of camera and lidar data without unpacking them.</summary>
    public bool ChunkMayHold(long offset, Func<BagTopic, bool> wanted) =>
        !_channelsByChunkOffset.TryGetValue(offset, out long[]? channels)
        || channels.Length == 0
        || channels.Any(channel => !Channels.TryGetValue(channel, out BagTopic? topic) || wanted(topic));
}
