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

    private Turn _open = new(), _closed = new();
    private bool _isFirst = true;

    /// <summary>Returns the sweep that this spoke ends, if any.</summary>
    public Sweep? Add(Spoke spoke)
    {
        if (spoke.Power.Length is 0 or > PolarScan.MaxBins)
            throw new BadInputException(
                $"A spoke has {spoke.Power.Length} range bins, where 1 to {PolarScan.MaxBins} are possible.");

        Sweep? finished = _open.Counts.Count > 0 && StartsTurn(spoke) ? Close() : null;
        if (_open.Counts.Count == 0 || spoke.EncoderCount > _open.Counts[^1]) _open.Add(spoke);
        return finished;
    }

    /// <summary>Ends the stream, and returns its last sweep unless that was cut off.</summary>
    public Sweep? Finish()
    {
        if (_open.Counts.Count == 0) return null;
        bool isWhole = _open.Counts.Count >= 0.97 * _closed.Counts.Count;
        Sweep? last = Close();

        // A node lives on to see the next bag.
        _isFirst = true;
        return isWhole ? last : null;
    }

    private bool StartsTurn(Spoke spoke) =>
        spoke.EncoderCount < _open.Counts[^1] - LateCounts
        || (short)(spoke.PacketCounter - _open.LastPacket) > LostPackets
        || spoke.Power.Length != _open.Bins
        || _open.Counts.Count == PolarScan.MaxSpokes;

    private Sweep? Close()
    {
        (_open, _closed) = (_closed, _open);
        _open.Counts.Clear();
        _open.Power.ResetWrittenCount();

        // A subscriber or a recorder nearly always joins in mid-turn, which is not worth a warning.
        bool joinedLate = _isFirst && _closed.Counts[0] > LateCounts;
        _isFirst = false;
        GreyImage image = new(_closed.Power.WrittenMemory, _closed.Bins, _closed.Counts.Count, _closed.Bins);
        return joinedLate ? null : new Sweep(_closed.Header, image, _closed.Counts.ToArray(), OmitsLostSpokes: true);
    }

    private sealed class Turn
    {
        public List<ushort> Counts { get; } = [];

        public ArrayBufferWriter<byte> Power { get; } = new();

        public Header Header { get; private set; } = Header.At(0);

        public int Bins { get; private set; }

        public ushort LastPacket { get; private set; }

        public void Add(Spoke spoke)
        {
            if (Counts.Count == 0) (Header, Bins) = (Header.At(spoke.StampNs, spoke.Header.FrameId), spoke.Power.Length);
            LastPacket = spoke.PacketCounter;
            Counts.Add(spoke.EncoderCount);
            Power.Write(spoke.Power.Span);
        }
    }
}
