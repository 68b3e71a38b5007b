using Serilog;

namespace RadLoc.Storage.Trajectories;

/// <summary>Counts the rows of a file that are not used, for one warning of each kind.</summary>
internal sealed class RowsLeftOut(string path)
{
    private readonly Dictionary<string, (int Count, long FirstLine)> _reasons = [];

    /// <param name="line">Counted from 1.</param>
    /// <param name="reason">Follows "Left out 3 rows that".</param>
    public void Add(long line, string reason) => _reasons[reason] =
        _reasons.TryGetValue(reason, out var earlier) ? (earlier.Count + 1, Math.Min(line, earlier.FirstLine)) : (1, line);

    public void Warn()
    {
        foreach (var (reason, (count, line)) in _reasons)
            Log.Warning("{Path}: left out {Count} row(s) that {Reason}. The first is line {Line}", path, count, reason, line);
    }
}
