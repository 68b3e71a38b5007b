using System.Globalization;
using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>Finds what a user names in a map, by the numbers of its lists and its report. Ranges include both ends.</summary>
internal sealed class MapNames(MapFile map)
{
    private LoopStatus[]? _loops;

    /// <summary>N, N-M or a UUID.</summary>
    public IEnumerable<Guid> Sessions(string name) =>
        Guid.TryParse(name, out Guid id) && map.Has(id) ? [id]
        : RangeIn(name) is var (first, last) && last < map.Sessions.Count
            ? map.Sessions.Take(first..(last + 1)).Select(session => session.Id)
            : throw new BadInputException(
                $"There is no session '{name}' among the map's {map.Sessions.Count}, which count from 0. " +
                "See 'radloc map sessions'.");

    /// <summary>N or N-M.</summary>
    public LoopStatus[] Loops(string name)
    {
        _loops ??= [.. map.ReadLoops()];
        return RangeIn(name) is var (first, last) && last < _loops.Length
            ? _loops[first..(last + 1)]
            : throw new BadInputException($"There is no loop {name} among the map's {_loops.Length}. See 'radloc map loops'.");
    }

    /// <summary>Those loops, and all that stand in the same runs.</summary>
    public IEnumerable<LoopStatus> Passes(string name)
    {
        HashSet<LoopConstraint> named = [.. Loops(name).Select(status => status.Loop)];
        named.UnionWith([.. LoopRuns.Of(LoopStatus.Standing(_loops!)).Where(named.Overlaps).SelectMany(run => run)]);
        return _loops!.Where(status => named.Contains(status.Loop));
    }

    /// <summary>SESSION:FIRST-LAST or SESSION:INDEX. At least one of its keyframes is in the map.</summary>
    public KeyframeRange Stretch(string name)
    {
        if (name.Split(':') is not [var session, var indices] || RangeIn(indices) is not var (first, last)
            || Sessions(session).ToList() is not [var id])
            throw new BadInputException(
                $"'{name}' names no keyframes. Write 2:40 for one, or 2:40-90 for a stretch of session 2.");
        var range = new KeyframeRange(id, (uint)first, (uint)last);
        KeyframeId[] own = [.. map.RowsOf(map.SessionOf(id)).Select(row => map.KeyframeAt(row).Id)];
        return own.Any(range.Holds) ? range : throw new BadInputException(
            $"There is no keyframe {name}. That session has {own.Length}, from {own[0].Index} to {own[^1].Index}.");
    }

    /// <summary>SESSION:INDEX.</summary>
    public int Row(string name) => Stretch(name) is var (session, first, last) && first == last
        ? map.RowOf(new KeyframeId(session, first, 0))
        : throw new BadInputException($"'{name}' is a stretch. Name one keyframe, such as 2:40.");

    private static (int First, int Last)? RangeIn(string text) => Array.ConvertAll(
        text.Split('-'), word => int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int n) ? n : -1) switch
    {
        [>= 0 and var only] => (only, only),
        [>= 0 and var first, var last] when last >= first => (first, last),
        _ => null,
    };
}
