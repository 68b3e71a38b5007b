using System.Buffers.Binary;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Sensors;

namespace RadLoc.Ros.Playing;

/// <summary>
/// Makes images of scans, with a spoke in each row. Encoder angles and chirps go into Oxford's row header, so that a node
/// reads back the scan that <c>radloc run</c> would have used.
/// </summary>
internal sealed class ScanImages(Settings settings)
{
    private byte[] _pixels = [];

    /// <summary>The image is valid until the next is made, and while the scan is.</summary>
    public ImageMessage Of(PolarScan scan, string frameId)
    {
        int header = scan.Azimuths.IsEmpty && scan.DownChirps.IsEmpty ? 0 : RowHeader.Bytes, width = header + scan.Bins;
        ReadOnlyMemory<byte> data = header == 0 && scan.Stride == width ? scan.Power : Rows(scan, header);
        return new ImageMessage(
            Header.At(scan.StampNs, frameId), (uint)scan.Spokes, (uint)width, "mono8", 0, (uint)width,
            data[..(width * scan.Spokes)]);
    }

    private byte[] Rows(PolarScan scan, int header)
    {
        int width = header + scan.Bins;
        if (_pixels.Length < width * scan.Spokes) _pixels = new byte[width * scan.Spokes];
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            Span<byte> row = _pixels.AsSpan(spoke * width, width);
            if (header > 0) WriteHeader(scan, spoke, row);
            scan.Spoke(spoke).CopyTo(row[header..]);
        }
        return _pixels;
    }

    private void WriteHeader(PolarScan scan, int spoke, Span<byte> row)
    {
        double first = settings.Detector.StampAt switch { SweepInstant.Start => 0, SweepInstant.End => -1, _ => -0.5 };
        long microseconds = scan.StampNs / 1000
            + (long)((first + (double)spoke / scan.Spokes) * settings.Detector.SweepPeriod * 1e6);
        BinaryPrimitives.WriteInt64LittleEndian(row, Math.Max(microseconds, spoke + 1));

        // Counts that never move tell the reader that the spokes are evenly spread.
        int size = scan.Azimuths.IsEmpty ? 0 : settings.Input.EncoderSize;
        long count = (long)Math.Round(scan.AzimuthOf(spoke) / Math.Tau * size) * (settings.Input.Clockwise ? 1 : -1);
        BinaryPrimitives.WriteUInt16LittleEndian(row[8..], size == 0 ? (ushort)0 : (ushort)((count % size + size) % size));
        row[10] = !scan.DownChirps.IsEmpty && scan.DownChirps.Span[spoke] ? (byte)0 : byte.MaxValue;
    }
}
