using RadLoc.Ros.Messages;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;

namespace RadLoc.Ros.Radar;

/// <summary>One turn of the radar as a driver sent it, before the settings say what its pixels measure.</summary>
/// <param name="Header">Its stamp and the radar's frame.</param>
/// <param name="Image">Points into the message or the decoder, so it is valid until the next message is decoded.</param>
/// <param name="EncoderCounts">One for each spoke, or none.</param>
/// <param name="OmitsLostSpokes">Whether a lost spoke has no row at all, rather than a row of zeros.</param>
internal sealed record RawSweep(
    Header Header, GreyImage Image, ReadOnlyMemory<ushort> EncoderCounts = default, bool OmitsLostSpokes = false)
{
    /// <summary>Null if the message does not give them.</summary>
    public SpokeTimes? Times { get; init; }

    /// <summary>Which spokes have the opposite Doppler shift, where another message says so.</summary>
    public bool[] DownChirps { get; init; } = [];
}

/// <summary>One message of a driver that publishes each spoke by itself. Its power is in bytes, or else in words.</summary>
internal readonly record struct Spoke(
    Header Header, ushort EncoderCount, ushort PacketCounter,
    uint RadarSeconds, uint RadarNanoseconds, ReadOnlyMemory<byte> Power, (int Bits, bool AreBigEndian)? Words = null)
{
    /// <summary>The header's stamp is on the same clock as the robot's other topics. The radar's own clock may not be.</summary>
    public long StampNs => Header.StampNs != 0 ? Header.StampNs : RadarSeconds * 1_000_000_000L + RadarNanoseconds;
}
