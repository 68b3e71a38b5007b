using System.Buffers.Binary;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Radar;

/// <summary>
/// Reads the messages of Navtech's own SDK, in which every number is an array of bytes. Its releases use the same type
/// names with and without a header, so the lengths of the arrays have to tell which this is.
/// </summary>
internal sealed class VendorMessages
{
    private const int AnyLength = -1;

    private static readonly int[] SpokeLengths = [AnyLength, 2, 2, 4, 4, AnyLength], ConfigurationLengths = [2, 2, 8, 2, 2];

    private bool _hasHeader = true;

    public Spoke ReadSpoke(Func<CdrReader> message)
    {
        var (header, fields) = Read(message, SpokeLengths);
        return new Spoke(header, U16(fields[1]), U16(fields[2]), U32(fields[3]), U32(fields[4]), fields[5]);
    }

    /// <summary>Unlike the other numbers, the bin size is little-endian.</summary>
    public DriverConfiguration ReadConfiguration(Func<CdrReader> message)
    {
        ReadOnlyMemory<byte>[] fields = Read(message, ConfigurationLengths).Fields;
        return new DriverConfiguration(BinaryPrimitives.ReadDoubleLittleEndian(fields[2].Span), U16(fields[1]), U16(fields[4]));
    }

    private (Header Header, ReadOnlyMemory<byte>[] Fields) Read(Func<CdrReader> message, int[] lengths)
    {
        try
        {
            return Read(message(), _hasHeader, lengths);
        }
        catch (BadInputException)
        {
            _hasHeader = !_hasHeader;
            return Read(message(), _hasHeader, lengths);
        }
    }

    private static (Header, ReadOnlyMemory<byte>[]) Read(CdrReader cdr, bool hasHeader, int[] lengths)
    {
        Header header = hasHeader ? cdr.ReadMessage<Header>() : Header.At(0);
        var fields = new ReadOnlyMemory<byte>[lengths.Length];
        for (int i = 0; i < fields.Length; i++)
        {
            fields[i] = cdr.ReadBytes();
            if (lengths[i] != AnyLength && fields[i].Length != lengths[i])
                throw new BadInputException(
                    "The message has a layout of Navtech's SDK that is not known here. Use the driver's B-scan image.");
        }
        return (header, fields);
    }

    private static ushort U16(ReadOnlyMemory<byte> field) => BinaryPrimitives.ReadUInt16BigEndian(field.Span);

    private static uint U32(ReadOnlyMemory<byte> field) => BinaryPrimitives.ReadUInt32BigEndian(field.Span);
}
