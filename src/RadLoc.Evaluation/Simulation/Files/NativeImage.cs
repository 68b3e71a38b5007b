using System.Buffers.Binary;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;

namespace RadLoc.Evaluation.Simulation;

/// <summary>
/// Arranges scans as the radar's dataset stores them. An image is valid until the next, so each thread needs its own.
/// </summary>
internal sealed class NativeImage(SimulatedRadar radar)
{
    private const int EncoderSize = 5600;
    private byte[] _pixels = new byte[radar.Spokes * (RowHeader.Bytes + radar.Bins)];

    public GreyImage Of(PolarScan scan)
    {
        if (radar.Sensor is "radiate" or "mulran" or "hercules")
            return Transposition.Of(new GreyImage(scan.Power, scan.Bins, scan.Spokes, scan.Stride), ref _pixels);

        int width = RowHeader.Bytes + scan.Bins;
        long middleUs = (scan.StampNs - radar.StampAfterMiddleNs) / 1000;
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            Span<byte> row = _pixels.AsSpan(spoke * width, width);
            BinaryPrimitives.WriteInt64LittleEndian(
                row, middleUs + (long)Math.Round(((double)spoke / scan.Spokes - 0.5) * radar.SweepPeriod * 1e6));
            BinaryPrimitives.WriteUInt16LittleEndian(row[8..], (ushort)(spoke * EncoderSize / scan.Spokes));
            row[10] = !scan.DownChirps.IsEmpty && scan.DownChirps.Span[spoke] ? byte.MinValue : byte.MaxValue;
            scan.Spoke(spoke).CopyTo(row[RowHeader.Bytes..]);
        }
        return new GreyImage(_pixels, width, scan.Spokes, width);
    }
}
