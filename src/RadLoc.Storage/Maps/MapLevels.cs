using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>Tells the decks of a car park apart, and a flyover from the road under it. A hill is one level.</summary>
internal static class MapLevels
{
    /// <summary>Keyframes at one position that differ by this much in height are on two decks.</summary>
    public const double DeckMetres = 2;

    private const double AboveMetres = 6;

    /// <summary>For each vertex, how many decks are under it.</summary>
    /// <param name="solved">With only the loops that stand.</param>
    /// <param name="reach">How far from a lower deck a raised road still counts as above it.</param>
    public static int[] Of(SolvedGraph solved, double reach)
    {
        int[] levels = new int[solved.Keyframes.Count];
        if (solved.Keyframes.All(keyframe => keyframe.Height is null)) return levels;
        double[] heights = solved.Solution.Heights;
        int[] known = [.. Enumerable.Range(0, levels.Length).Where(at => solved.Keyframes[at].Height is not null)];
        (int Origin, long X, long Y) CellOf(int at, int beside = 4) => (
            solved.Solution.Origins[at], (long)Math.Floor(solved.Poses[at].X / AboveMetres) + beside / 3 - 1,
            (long)Math.Floor(solved.Poses[at].Y / AboveMetres) + beside % 3 - 1);
        double Metres(int a, int b) => solved.Poses[a].To(solved.Poses[b]).Length;
        var cells = known.ToLookup(at => CellOf(at));

        List<(int Upper, int Lower)> stacked = [];
        bool[] isCovered = new bool[levels.Length];
        foreach (int upper in known.OrderBy(at => heights[at]))
        {
            int[] under = [.. Enumerable.Range(0, 9).SelectMany(beside => cells[CellOf(upper, beside)])
                .Where(at => heights[upper] - heights[at] > DeckMetres && Metres(upper, at) <= AboveMetres)];
            if (under is []) continue;
            foreach (int at in under) isCovered[at] = true;
            int lower = under.MaxBy(at => levels[at]);
            levels[upper] = levels[lower] + 1;
            stacked.Add((upper, lower));
        }

        // The approaches of a flyover look down on the lower road too.
        foreach (var (upper, lower) in stacked)
        {
            bool IsRaised(int at) => at >= 0 && at < levels.Length && !isCovered[at] && levels[at] == 0
                && solved.Keyframes[at].Id.Session == solved.Keyframes[upper].Id.Session
                && heights[at] - heights[lower] > DeckMetres && Metres(at, lower) <= reach;
            for (int at = upper - 1; IsRaised(at); at--) levels[at] = levels[upper];
            for (int at = upper + 1; IsRaised(at); at++) levels[at] = levels[upper];
        }
        return levels;
    }
}
