using System.Buffers;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Images;

namespace RadLoc.Ros.Radar;

/// <summary>Collects spokes until the encoder passes zero. A sweep is stamped with its first spoke.</summary>
internal sealed class SweepAssembler
{
    /// <summary>A smaller step back is a spoke that came late, not a new turn.</summary>
    private const int LateCounts = 256;

    /// <summary>After losing this many, a spoke may belong to a later turn although its angle follows on.</summary>
    private const int LostPackets = 200;

    private const int NoiseBins = 64;

    private byte[] _padded = [];
    private Turn _open = new(), _closed = new();
    private bool _isFirst = true;

    /// <summary>Returns the sweep that this spoke ends, if any.</summary>
    public RawSweep? Add(Spoke spoke)
    {
        if (spoke.Power.Length > PolarScan.MaxBins)
            throw new BadInputException($"A spoke has {spoke.Power.Length} range bins, past the limit of {PolarScan.MaxBins}.");

        RawSweep? finished = _open.Counts.Count > 0 && StartsTurn(spoke) ? Close() : null;
        if (_open.Counts.Count == 0 || spoke.EncoderCount > _open.Counts[^1]) _open.Add(spoke);
        return finished;
    }

    /// <summary>Ends the stream, and returns its last sweep unless that was cut off.</summary>
    public RawSweep? Finish()
    {
        if (_open.Counts.Count == 0) return null;
        bool isWhole = _open.Counts.Count >= 0.97 * _closed.Counts.Count;
        RawSweep? last = Close();

        // A node lives on to see the next bag.
        _isFirst = true;
        return isWhole ? last : null;
    }

    private bool StartsTurn(Spoke spoke) =>
        spoke.EncoderCount < _open.Counts[^1] - LateCounts
        || (short)(spoke.PacketCounter - _open.LastPacket) > LostPackets
        || _open.Counts.Count == PolarScan.MaxSpokes;

    private RawSweep? Close()
    {
        (_open, _closed) = (_closed, _open);
        _open.Counts.Clear();
        _open.Lengths.Clear();
        _open.Power.ResetWrittenCount();

        // A subscriber or a recorder nearly always joins in mid-turn, which is not worth a warning.
        bool joinedLate = _isFirst && _closed.Counts[0] > LateCounts;
        _isFirst = false;
        return joinedLate
            ? null
            : new RawSweep(_closed.Header, ImageOf(_closed), _closed.Counts.ToArray(), OmitsLostSpokes: true);
    }

    /// <summary>
    /// A radar with a contour map ends each spoke at the contour. Those are padded with their own noise level, because a step
    /// down to zero would make the bins before it look like returns.
    /// </summary>
    private GreyImage ImageOf(Turn turn)
    {
        int bins = turn.Lengths.Max(), spokes = turn.Lengths.Count;
        if (turn.Power.WrittenCount == bins * spokes) return new GreyImage(turn.Power.WrittenMemory, bins, spokes, bins);

        if (_padded.Length < bins * spokes) _padded = new byte[bins * spokes];
        for (int spoke = 0, start = 0; spoke < spokes; start += turn.Lengths[spoke++])
        {
            ReadOnlySpan<byte> power = turn.Power.WrittenSpan.Slice(start, turn.Lengths[spoke]);
            Span<byte> row = _padded.AsSpan(spoke * bins, bins);
            power.CopyTo(row);
            if (power.Length < bins) row[power.Length..].Fill(Median(power[Math.Max(0, power.Length - NoiseBins)..]));
        }
        return new GreyImage(_padded, bins, spokes, bins);
    }

    private static byte Median(ReadOnlySpan<byte> levels)
    {
        Span<byte> sorted = stackalloc byte[levels.Length];
        levels.CopyTo(sorted);
        sorted.Sort();
        return sorted.IsEmpty ? (byte)0 : sorted[sorted.Length / 2];
    }

    private sealed class Turn
    {
        public List<ushort> Counts { get; } = [];

        public ArrayBufferWriter<byte> Power { get; } = new();

        public Header Header { get; private set; } = Header.At(0);

        public List<int> Lengths { get; } = [];

        public ushort LastPacket { get; private set; }

        public void Add(Spoke spoke)
        {
            if (Counts.Count == 0) Header = Header.At(spoke.StampNs, spoke.Header.FrameId);
            LastPacket = spoke.PacketCounter;
            Counts.Add(spoke.EncoderCount);
            Lengths.Add(spoke.Power.Length);
            Power.Write(spoke.Power.Span);
        }
    }
}
