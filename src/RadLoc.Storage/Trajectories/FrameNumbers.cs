using Serilog;

namespace RadLoc.Storage.Trajectories;

/// <summary>Recognises a column that counts scans where a stamp is expected, as many odometry programs write it.</summary>
internal static class FrameNumbers
{
    private const int FewestRows = 10, MaxNumber = 10_000_000;

    /// <summary>The rows at their scans' instants, or null if the column holds stamps.</summary>
    public static IEnumerable<(long, PoseRow)>? Stamped(
        string path, PoseColumns columns, List<PoseRow> rows, Func<IReadOnlyList<long>>? sweepMiddles)
    {
        if (sweepMiddles is null || columns.StampUnit is not null || rows.Count < FewestRows
            || !rows.TrueForAll(row => row.Stamp < MaxNumber && decimal.IsInteger(row.Stamp))
            || rows.Zip(rows.Skip(1)).Count(pair => pair.Second.Stamp - pair.First.Stamp == 1) < rows.Count / 2)
            return null;

        IReadOnlyList<long> scans = sweepMiddles();
        int first = (int)rows.Min(row => row.Stamp), last = (int)rows.Max(row => row.Stamp), count = last - first + 1;
        if (count != scans.Count)
        {
            // Whole seconds count up by one as well.
            bool isAboutOneEach = first <= 1 && Math.Abs(count - scans.Count) <= 0.1 * scans.Count;
            if (!isAboutOneEach && scans.Any(stamp => stamp >= first * Stamps.Second && stamp <= last * Stamps.Second))
                return null;
            if (!isAboutOneEach)
            {
                throw new BadInputException(
                    $"{path} counts from {first} to {last} where stamps are expected, but there are {scans.Count} scans. " +
                    "If those are frame numbers, give a row for each scan, or put each scan's stamp in their place. " +
                    "If they are seconds, head the column 'time [s]'.");
            }
            Log.Warning("{Path} has the frame numbers {First} to {Last} for {Scans} scans. Its first frame is taken to be " +
                "the first scan, and {Count} rows past the last scan are left out",
                path, first, last, scans.Count, rows.Count(row => row.Stamp - first >= scans.Count));
        }
        return rows.Where(row => row.Stamp - first < scans.Count).Select(row => (scans[(int)row.Stamp - first], row));
    }
}
