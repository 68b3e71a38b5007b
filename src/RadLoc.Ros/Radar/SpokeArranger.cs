using System.Buffers;
using RadLoc.Storage.Images;

namespace RadLoc.Ros.Radar;

/// <summary>
/// Puts a driver's rows into the form of a scan: a whole turn in the order measured, with zeros for lost spokes.
/// </summary>
internal sealed class SpokeArranger
{
    private const double LeastPartOfATurn = 0.6;

    private readonly ArrayBufferWriter<byte> _rows = new();
    private readonly List<ushort> _counts = [];

    /// <summary>Adds the rows that a driver left out, and drops those that it repeated.</summary>
    /// <exception cref="BadInputException">The spokes are too small a part of a turn.</exception>
    public RawSweep FillGaps(RawSweep sweep, int countsPerTurn, string source)
    {
        ReadOnlySpan<ushort> counts = sweep.EncoderCounts.Span;
        int step = UsualStep(counts);
        if (step == 0 || counts[^1] > countsPerTurn || countsPerTurn / step > PolarScan.MaxSpokes
            || (double)step * counts.Length < LeastPartOfATurn * countsPerTurn)
        {
            throw new BadInputException(
                $"{source} has a sweep of {counts.Length} spokes up to encoder count {counts[^1]}, " +
                $"which is not a turn of {countsPerTurn} counts. " +
                "Spokes were lost or, if every sweep is like this, encoder_size is wrong.");
        }

        Start();
        int reached = counts[0] - step;
        for (int spoke = 0; spoke < counts.Length; spoke++)
        {
            if (counts[spoke] <= reached || counts[spoke] > counts[^1]) continue;
            AddLostUpTo(counts[spoke]);
            Add(sweep.Image.Row(spoke), reached = counts[spoke], countsPerTurn);
        }
        AddLostUpTo(counts[0] + countsPerTurn);
        return Result(sweep);

        void AddLostUpTo(int count)
        {
            while (count - reached > step * 7 / 4)
            {
                _rows.GetSpan(sweep.Image.Width)[..sweep.Image.Width].Clear();
                _rows.Advance(sweep.Image.Width);
                _counts.Add((ushort)((reached += step) % countsPerTurn));
            }
        }
    }

    /// <summary>
    /// The driver's <c>azimuth_offset</c> turns the image but not the encoder counts. This keeps the turn, which aims the
    /// radar's x axis, but moves it into the counts, so that the first row is again the first measured.
    /// </summary>
    public RawSweep UndoRowShift(RawSweep sweep, int rows, int countsPerTurn)
    {
        int spokes = sweep.Image.Height, turn = rows % spokes * countsPerTurn / spokes;
        Start();
        for (int spoke = 0; spoke < spokes; spoke++)
            Add(sweep.Image.Row((spoke + rows) % spokes), sweep.EncoderCounts.Span[spoke] + turn, countsPerTurn);
        return Result(sweep);
    }

    private static int UsualStep(ReadOnlySpan<ushort> counts)
    {
        List<int> steps = [];
        for (int spoke = 1; spoke < counts.Length; spoke++)
        {
            if (counts[spoke] > counts[spoke - 1]) steps.Add(counts[spoke] - counts[spoke - 1]);
        }
        steps.Sort();
        return steps.Count == 0 ? 0 : steps[steps.Count / 2];
    }

    private void Start()
    {
        _rows.ResetWrittenCount();
        _counts.Clear();
    }

    private void Add(ReadOnlySpan<byte> row, int count, int countsPerTurn)
    {
        _rows.Write(row);
        _counts.Add((ushort)(count % countsPerTurn));
    }

    private RawSweep Result(RawSweep sweep) =>
        new(sweep.Header, new GreyImage(_rows.WrittenMemory, sweep.Image.Width, _counts.Count, sweep.Image.Width),
            _counts.ToArray());
}
