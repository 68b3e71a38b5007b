using System.Buffers.Binary;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Sensors;

namespace RadLoc.Ros.Radar;

/// <summary>
/// Reads a driver's message in whichever layout its bytes bear out. The releases and forks of Navtech's SDK use one type name
/// for several layouts, and several names for one.
/// </summary>
internal sealed class DriverLayouts
{
    private const int AnyLength = -1, MaxPadding = 3;

    /// <summary>The strictest come first. A reader gives null where the values cannot be its own.</summary>
    private static readonly Layout[] All =
    [
        new(RadarKind.Spoke, cdr => ByteArraySpoke(cdr.ReadMessage<Header>(), cdr)),
        new(RadarKind.Spoke, cdr => ByteArraySpoke(Header.At(0), cdr)),
        new(RadarKind.Spoke, cdr => WordSpoke(cdr)),
        new(RadarKind.Sweep, cdr => cdr.ReadMessage<RadarBScanMsg>() is var scan && IsImage(scan.BScanImg) ? scan : null),
        new(RadarKind.Sweep, cdr => cdr.ReadMessage<FftSweep>() is var sweep && IsImage(sweep.Image) ? sweep : null),
        new(RadarKind.Configuration, cdr => ByteArrayConfiguration(PastHeader(cdr))),
        new(RadarKind.Configuration, ByteArrayConfiguration),
        new(RadarKind.Configuration, NumberConfiguration),
        new(RadarKind.Configuration, VersionedConfiguration),
        new(RadarKind.Configuration, Info),
        new(RadarKind.Spoke, cdr => NumberSpoke(cdr)),
    ];

    private readonly Dictionary<string, Layout> _lastByType = [];

    /// <summary>What the bytes are under a type name that says nothing.</summary>
    public static RadarKind KindOf(ReadOnlyMemory<byte> message, bool isRos1) =>
        All.FirstOrDefault(layout => layout.TryRead(message, isRos1, mayHaveMore: false) is not null)?.Kind ?? RadarKind.None;

    /// <returns>A <see cref="Spoke"/>, a <see cref="DriverConfiguration"/>, or the record of a whole sweep.</returns>
    /// <exception cref="BadInputException">It has none of the layouts.</exception>
    public object Read(string type, ReadOnlyMemory<byte> message, bool isRos1)
    {
        if (_lastByType.GetValueOrDefault(type)?.TryRead(message, isRos1, mayHaveMore: true) is { } usual) return usual;

        // Forks add fields at the end. That is believed only where the name agrees with the rest.
        RadarKind named = RadarTypes.KindOf(type);
        foreach (bool mayHaveMore in (bool[])[false, true])
        {
            foreach (Layout layout in All.Where(any => !mayHaveMore || any.Kind == named).OrderBy(any => any.Kind != named))
            {
                if (layout.TryRead(message, isRos1, mayHaveMore) is not { } read) continue;
                _lastByType[type] = layout;
                return read;
            }
        }
        throw new BadInputException(
            $"The {message.Length} bytes of this {type} have the layout of no radar message that is known here. " +
            "It is damaged or, if all are like this, use the driver's topic of polar images.");
    }

    private static CdrReader PastHeader(CdrReader cdr)
    {
        cdr.ReadMessage<Header>();
        return cdr;
    }

    private static bool IsImage(ImageMessage image) => image is { Width: > 0, Height: > 0, Encoding.Length: > 0 and < 32 };

    /// <summary>In Navtech's own SDK every number is an array of big-endian bytes.</summary>
    private static Spoke? ByteArraySpoke(Header header, CdrReader cdr)
    {
        if (ByteArrays(cdr, [AnyLength, 2, 2, 4, 4, AnyLength]) is not { } fields) return null;

        // The last field repeats the data's length, as an array or as a number.
        if (cdr.Remaining >= sizeof(uint) + sizeof(ushort)) cdr.ReadBytes();
        else if (cdr.Remaining >= sizeof(ushort)) cdr.Read<ushort>();
        return new Spoke(header, U16(fields[1]), U16(fields[2]), U32(fields[3]), U32(fields[4]), fields[5]);
    }

    private static Spoke? NumberSpoke(CdrReader cdr) => cdr.ReadMessage<RadarFftDataMsg>() is var data
        && (data.Data.Length > 0 || data.DataLength == 0) && Math.Abs(data.Angle) < 1e6
            ? new Spoke(data.Header, data.Azimuth, data.SweepCounter, data.NtpSeconds, data.NtpSplitSeconds, data.Data)
            : null;

    private static Spoke? WordSpoke(CdrReader cdr) => cdr.ReadMessage<FftSpokeHead>() is { SampleBitDepth: 8 or 16 } head
        ? new Spoke(head.Header, head.Azimuth, head.SweepCounter, head.NtpSeconds, head.NtpSplitSeconds,
            cdr.ReadBytes(sizeof(ushort)), (head.SampleBitDepth, cdr.IsBigEndian))
        : null;

    /// <summary>The bin size is declared big-endian too, and is sent little-endian.</summary>
    private static DriverConfiguration? ByteArrayConfiguration(CdrReader cdr)
    {
        if (ByteArrays(cdr, [2, 2, 8, 2, 2]) is not { } fields) return null;
        double sent = BinaryPrimitives.ReadDoubleLittleEndian(fields[2].Span);
        double binSize = sent is > 1e-3 and < 1e6 ? sent : BinaryPrimitives.ReadDoubleBigEndian(fields[2].Span);
        return new DriverConfiguration(binSize, U16(fields[1]), U16(fields[4]));
    }

    private static DriverConfiguration? NumberConfiguration(CdrReader cdr)
    {
        var radar = cdr.ReadMessage<RadarConfigurationMsg>();
        if (radar.AzimuthSamples > PolarScan.MaxSpokes || radar.BinSize is not (0 or > 1e-3f and < 1e6f)) return null;
        return new(radar.BinSize, radar.EncoderSize, radar.ExpectedRotationRate, radar.RangeGain, radar.RangeOffset)
        {
            RowShift = radar.AzimuthOffset,
            Crop = cdr.Remaining >= 3 * sizeof(ushort)
                ? new RangeCrop(cdr.Read<ushort>(), cdr.Read<ushort>(), cdr.Read<ushort>(), radar.RangeInBins)
                : default,
        };
    }

    private static DriverConfiguration? VersionedConfiguration(CdrReader cdr) =>
        cdr.ReadMessage<FftConfiguration>() is { RangeResolution: 0 or > 1e-3 and < 1e6, SampleBitDepth: 0 or 8 or 16 } radar
            ? new(radar.RangeResolution, radar.EncoderSize, radar.ExpectedRotationRate, radar.RangeGain, radar.RangeOffset)
            : null;

    private static DriverConfiguration? Info(CdrReader cdr) =>
        cdr.ReadMessage<RadarInfo>() is { Resolution: > 1e-3 and < 1e6 } info
            ? new(info.Resolution) { Example = (info.Header.StampNs, SpokeTimes.Of(info.Timestamps)), ChirpFlags = info.Chirps }
            : null;

    private static ReadOnlyMemory<byte>[]? ByteArrays(CdrReader cdr, ReadOnlySpan<int> lengths)
    {
        var fields = new ReadOnlyMemory<byte>[lengths.Length];
        for (int i = 0; i < fields.Length; i++)
        {
            fields[i] = cdr.ReadBytes();
            if (lengths[i] != AnyLength && fields[i].Length != lengths[i]) return null;
        }
        return fields;
    }

    private static ushort U16(ReadOnlyMemory<byte> field) => BinaryPrimitives.ReadUInt16BigEndian(field.Span);

    private static uint U32(ReadOnlyMemory<byte> field) => BinaryPrimitives.ReadUInt32BigEndian(field.Span);

    private sealed record Layout(RadarKind Kind, Func<CdrReader, object?> Read)
    {
        public object? TryRead(ReadOnlyMemory<byte> message, bool isRos1, bool mayHaveMore)
        {
            try
            {
                CdrReader cdr = new(message, isRos1);
                return Read(cdr) is { } read && (mayHaveMore || cdr.Remaining <= MaxPadding) ? read : null;
            }
            catch (BadInputException)
            {
                return null;
            }
        }
    }
}
