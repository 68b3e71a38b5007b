namespace RadLoc.Ros.Bags.Containers;

/// <summary>One file of a bag. Damage is reported through the warning callback, and reading goes on where it can.</summary>
internal abstract class BagFile(Action<string> warn) : IDisposable
{
    public const string CutShort = "is cut short, as after a crash. It is read as far as it goes";

    public abstract string Format { get; }

    public BagIndex Index => field ??= ReadIndex() ?? Survey();

    /// <summary>The messages of some topics, by the time at which they were recorded.</summary>
    public IEnumerable<BagMessage> Read(IReadOnlySet<BagTopic> topics) => Index.IsInTimeOrder
        ? Walk(Index, topics.Contains)
        : Merge(topics.Where(Index.Counts.ContainsKey).Select(topic => Walk(Index, topic.Equals)));

    public abstract void Dispose();

    /// <summary>Null if the file has no index, or one that cannot be used.</summary>
    protected abstract BagIndex? ReadIndex();

    /// <summary>Messages in the order of the file. Channels that are met on the way are added to the index.</summary>
    protected abstract IEnumerable<BagMessage> Walk(BagIndex index, Func<BagTopic, bool> wanted, bool withData = true);

    protected void Warn(string problem) => warn(problem);

    protected void WarnOfCut() => warn(CutShort);

    private BagIndex Survey()
    {
        BagIndex index = new();
        foreach (BagMessage message in Walk(index, _ => true, withData: false))
        {
            index.Count(message.Topic, 1);
            index.AddTimes(message.RecordedNs, message.RecordedNs);
        }
        return index;
    }

    private static IEnumerable<BagMessage> Merge(IEnumerable<IEnumerable<BagMessage>> streams)
    {
        List<IEnumerator<BagMessage>> all = [.. streams.Select(stream => stream.GetEnumerator())];
        try
        {
            List<IEnumerator<BagMessage>> open = [.. all.Where(stream => stream.MoveNext())];
            while (open.MinBy(stream => stream.Current.RecordedNs) is { } earliest)
            {
                yield return earliest.Current;
                if (!earliest.MoveNext()) open.Remove(earliest);
            }
        }
        finally
        {
            all.ForEach(stream => stream.Dispose());
        }
    }
}
