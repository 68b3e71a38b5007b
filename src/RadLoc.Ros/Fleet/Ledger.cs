using RadLoc.Gnss;

namespace RadLoc.Ros.Fleet;

/// <summary>
/// The loops whose query is in one session, and its fixes. They only ever gain entries and revisions, so robots that pass them
/// on in any order end up with the same. A digest tells whether another robot has something that this one lacks.
/// </summary>
/// <remarks>
/// A digest's upper half is its weight, which rises with every change. Its lower half is a sum of the entries' hashes.
/// </remarks>
internal sealed class Ledger
{
    private readonly Dictionary<(KeyframeId Match, KeyframeId Query), LoopStatus> _loops = [];
    private readonly HashSet<KeyframeFix> _fixes = [];

    public ulong Digest { get; private set; }

    /// <summary>How many loops are accepted, by the session of their match.</summary>
    public Dictionary<Guid, int> Standing { get; } = [];

    /// <summary>
    /// The lighter of two may have something too. But once it has taken what the other has, it is the heavier.
    /// </summary>
    public static bool IsAhead(ulong theirs, ulong ours) => theirs != ours && theirs >> 32 >= ours >> 32;

    public LoopStatus? Find(KeyframeId match, KeyframeId query) => _loops.GetValueOrDefault((match, query));

    /// <summary>Returns whether it is news.</summary>
    public bool Add(LoopStatus status)
    {
        LoopStatus? held = _loops.GetValueOrDefault(status.Ends);
        if (held?.Rank >= status.Rank) return false;
        Digest = Sum(Sum(Digest, DigestOf(status)), held is null ? 0 : DigestOf(held), sign: -1);
        _loops[status.Ends] = status;
        Guid match = status.Loop.Match.Session;
        Standing[match] = Standing.GetValueOrDefault(match) + (status.IsAccepted ? 1 : 0) - (held?.IsAccepted == true ? 1 : 0);
        return true;
    }

    /// <summary>Returns whether it is news.</summary>
    public bool Add(KeyframeFix fix)
    {
        if (!_fixes.Add(fix)) return false;
        Digest = Sum(Digest, DigestOf(fix));
        return true;
    }

    /// <summary>A digest for every <paramref name="width"/> keyframes.</summary>
    public ulong[] Buckets(uint width, int count)
    {
        var digests = new ulong[count];
        var entries = _loops.Values.Select(status => (status.Loop.Query.Index, Digest: DigestOf(status)))
            .Concat(_fixes.Select(fix => (fix.Keyframe.Index, Digest: DigestOf(fix))));
        foreach (var (index, digest) in entries.Where(entry => entry.Index / width < count))
            digests[index / width] = Sum(digests[index / width], digest);
        return digests;
    }

    /// <summary>All that is in the buckets where this is ahead of another robot's.</summary>
    public (IEnumerable<LoopStatus> Loops, IEnumerable<KeyframeFix> Fixes) Beyond(uint width, ulong[] theirs)
    {
        ulong[] ours = Buckets(width, theirs.Length);
        bool IsMissed(KeyframeId id) => id.Index / width is var at && at < ours.Length && IsAhead(ours[at], theirs[at]);
        return (_loops.Values.Where(status => IsMissed(status.Loop.Query)), _fixes.Where(fix => IsMissed(fix.Keyframe)));
    }

    private static ulong Sum(ulong a, ulong b, int sign = 1) =>
        (ulong)(uint)((long)(a >> 32) + sign * (long)(b >> 32)) << 32 | (uint)((uint)a + sign * (uint)b);

    private static ulong DigestOf(LoopStatus status)
    {
        var (match, query) = status.Ends;
        return (ulong)(status.Rank + 1) << 32 | Hash(match.Session, match.Index, query.Index, status.Rank);
    }

    private static ulong DigestOf(KeyframeFix fix) => 1UL << 32 | Hash(
        fix.Keyframe.Session, fix.Keyframe.Index, BitConverter.DoubleToInt64Bits(fix.Position.Latitude),
        BitConverter.DoubleToInt64Bits(fix.Position.Longitude));

    /// <summary>The same in every process, which .NET's own is not.</summary>
    public static uint Hash(Guid session, params ReadOnlySpan<long> values)
    {
        byte[] id = session.ToByteArray();
        ulong hash = BitConverter.ToUInt64(id) + 3 * BitConverter.ToUInt64(id, 8);
        foreach (long value in values)
        {
            hash = (hash ^ (ulong)value) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 29;
        }
        return (uint)(hash * 0x9E3779B97F4A7C15 >> 32);
    }
}
