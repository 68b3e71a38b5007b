using System.Diagnostics;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Results;
using RadLoc.Places;

namespace RadLoc.Evaluation.Trials;

/// <summary>
/// Describes the scans that a detector makes keyframes of, so that a search can be tried on them with no registration.
/// </summary>
internal sealed class DescriptorTrial<T>(Func<PolarScan, T[]> describe)
    where T : struct
{
    private readonly Queue<T[]> _undecided = [];
    private readonly List<T[]> _descriptors = [];
    private readonly DurationHistogram _describing = new();

    /// <summary>One for each keyframe.</summary>
    public IReadOnlyList<T[]> Descriptors => _descriptors;

    /// <summary>Takes every scan, because its memory is gone by the time the detector has decided on it.</summary>
    public void Add(PolarScan scan) => _undecided.Enqueue(Timed(scan));

    /// <summary>Takes a scan that is known to be the next keyframe.</summary>
    public void AddKeyframe(PolarScan scan) => _descriptors.Add(Timed(scan));

    /// <summary>Takes the next keyframes' descriptors ready made.</summary>
    public void AddKeyframes(IEnumerable<T[]> descriptors) => _descriptors.AddRange(descriptors);

    public void Add(Detection detection)
    {
        T[] descriptor = _undecided.Dequeue();
        if (detection.Keyframe is not null) _descriptors.Add(descriptor);
    }

    /// <summary>Grows an empty index as the drive did, and searches it for each query.</summary>
    public MethodResult Score(MethodResult result, PlaceProtocol protocol, Action<T[]> add, Func<T[], int, Neighbour[]> search)
    {
        var searching = new DurationHistogram();
        int added = 0;
        result.With(protocol.Score(query =>
        {
            while (added < protocol.LimitOf(query)) add(_descriptors[added++]);
            long start = Stopwatch.GetTimestamp();
            Neighbour[] candidates = search(_descriptors[query], protocol.LimitOf(query));
            searching.Add(Stopwatch.GetElapsedTime(start));
            return new Shortlist(candidates);
        }));
        result[Figure.DescriptorBytes] = Buffer.ByteLength(_descriptors[^1]);
        result[Figure.DescribeTime] = _describing.QuantileMilliseconds(0.5);
        result[Figure.SearchTime] = searching.QuantileMilliseconds(0.5);
        return result;
    }

    /// <summary>Compares each query with every row that it may be matched with.</summary>
    public MethodResult Score(MethodResult result, PlaceProtocol protocol, int count, Func<T[], Func<T[], float>> distanceFrom) =>
        Score(result, protocol, _ => { }, (query, limit) =>
        {
            Func<T[], float> distanceTo = distanceFrom(query);
            return [.. Enumerable.Range(0, limit).Select(row => new Neighbour(row, distanceTo(_descriptors[row])))
                .Order().Take(count)];
        });

    private T[] Timed(PolarScan scan)
    {
        long start = Stopwatch.GetTimestamp();
        T[] descriptor = describe(scan);
        _describing.Add(Stopwatch.GetElapsedTime(start));
        return descriptor;
    }
}
