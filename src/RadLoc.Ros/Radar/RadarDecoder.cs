using System.Collections.Immutable;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;

namespace RadLoc.Ros.Radar;

/// <summary>
/// Turns the messages of one radar into scans, live or from a bag. It takes two steps, because a message can imply
/// settings that its own scan needs: <see cref="Decode"/>, then <see cref="ToScan"/> with those settings resolved.
/// </summary>
internal sealed class RadarDecoder
{
    private readonly GreyLevels _levels = new();
    private readonly ImageDecoder _codec = new();
    private readonly SweepAssembler _assembler = new();
    private readonly VendorMessages _vendor = new();
    private readonly SpokeArranger _arranger = new();
    private readonly ScanBuilder _builder = new();
    private int _rowShift;

    /// <summary>The parameters that the messages so far imply. It stays the same object until one of them changes.</summary>
    public ImmutableDictionary<string, string> Implied { get; private set; } = [];

    /// <summary>How the last scan was read, for the log.</summary>
    public ScanForm Form => _builder.Form;

    /// <summary>
    /// Takes any message that <see cref="RadarTypes"/> knows. A configuration, or a spoke in mid-turn, gives null.
    /// </summary>
    /// <exception cref="BadInputException">This message is unusable. The next may be fine.</exception>
    public Sweep? Decode(string type, ReadOnlyMemory<byte> message, bool isRos1 = false)
    {
        CdrReader Fields() => new(message, isRos1);
        return RadarTypes.KindOf(type) switch
        {
            RadarKind.Image => Read(Fields().ReadMessage<ImageMessage>()),
            RadarKind.CompressedImage => Read(Fields().ReadMessage<CompressedImageMessage>()),
            RadarKind.BScan => Read(Fields().ReadMessage<RadarBScanMsg>()),
            RadarKind.FftSweep => Read(Fields().ReadMessage<FftSweep>()),
            RadarKind.FftSpoke => Assemble(ReadFftSpoke(Fields())),
            RadarKind.FftData => Assemble(SpokeOf(Fields().ReadMessage<RadarFftDataMsg>())),
            RadarKind.VendorFftData => Assemble(_vendor.ReadSpoke(Fields)),
            RadarKind.Configuration => Configure(Fields().ReadMessage<RadarConfigurationMsg>()),
            RadarKind.FftConfiguration => Configure(Fields().ReadMessage<FftConfiguration>()),
            RadarKind.VendorConfiguration => Configure(_vendor.ReadConfiguration(Fields)),
            RadarKind.RadarInfo => Configure(new DriverConfiguration(Fields().ReadMessage<RadarInfo>().Resolution)),
            _ => throw new BadInputException(
                $"{type} is not a radar's message. Use a topic of polar images or of a Navtech driver."),
        };
    }

    /// <summary>At the end of a recording, gives the sweep that no further spoke will close.</summary>
    public Sweep? Finish() => _assembler.Finish();

    /// <summary>The scan is valid until the next message is decoded.</summary>
    /// <exception cref="BadInputException">The sweep is no scan, or the settings do not describe it.</exception>
    public PolarScan ToScan(Sweep sweep, InputOptions options, string source)
    {
        if (options.EncoderSize > 0 && !sweep.EncoderCounts.IsEmpty)
        {
            if (sweep.OmitsLostSpokes) sweep = _arranger.FillGaps(sweep, options.EncoderSize, source);
            else if (_rowShift != 0) sweep = _arranger.UndoRowShift(sweep, _rowShift, options.EncoderSize);
        }
        return _builder.Build(sweep.Header.StampNs, sweep.Image, options, source, sweep.EncoderCounts.Span);
    }

    private Sweep Read(ImageMessage image) => ImageSweep(image.Header, _levels.Of(image));

    private Sweep Read(CompressedImageMessage image) =>
        ImageSweep(image.Header, _codec.Decode(image.Data.Span, "The compressed image"));

    private Sweep ImageSweep(Header header, GreyImage image)
    {
        // Navtech's B-scan publisher has this frame built in, and stamps an image when the turn ends.
        if (header.FrameId == "b_scan_image") Imply("stamp_at", "end");
        return new Sweep(header, image);
    }

    private Sweep Read(RadarBScanMsg scan)
    {
        GreyImage image = _levels.Of(scan.BScanImg);
        ImplyRowsOfPower("middle");
        if (scan.Timestamps is [> 0 and var firstNs, .., var lastNs] && !Implied.ContainsKey("sweep_period")
            && DriverConfiguration.PeriodOf(Math.Round(1e9 / (lastNs - firstNs))) is { } period)
        {
            Imply("sweep_period", period);
        }
        return new Sweep(scan.BScanImg.Header, image, scan.EncoderValues.Length == image.Height ? scan.EncoderValues : default);
    }

    private Sweep Read(FftSweep sweep)
    {
        GreyImage image = _levels.Of(sweep.Image, LevelsPerWord(sweep.SampleBitDepth));
        if (sweep.EncoderValues.Length != image.Height)
            throw new BadInputException(
                $"The sweep has {image.Height} spokes but {sweep.EncoderValues.Length} encoder counts. Check its publisher.");
        ImplyRowsOfPower("start");

        // The configuration's figure is better, since it includes the calibration.
        if (sweep.RangeResolution != 0 && !Implied.ContainsKey("range_resolution"))
            Configure(new DriverConfiguration(sweep.RangeResolution));
        return new Sweep(sweep.Header, image, sweep.EncoderValues, OmitsLostSpokes: true);
    }

    private Spoke ReadFftSpoke(CdrReader cdr)
    {
        FftSpokeHead head = cdr.ReadMessage<FftSpokeHead>();
        ReadOnlyMemory<byte> words = cdr.ReadBytes(sizeof(ushort));
        ReadOnlyMemory<byte> power = _levels.OfWords(words, cdr.IsBigEndian, LevelsPerWord(head.SampleBitDepth));
        return new Spoke(head.Header, head.Azimuth, head.SweepCounter, head.NtpSeconds, head.NtpSplitSeconds, power);
    }

    private static Spoke SpokeOf(RadarFftDataMsg data) =>
        new(data.Header, data.Azimuth, data.SweepCounter, data.NtpSeconds, data.NtpSplitSeconds, data.Data);

    private static float LevelsPerWord(int sampleBits) => sampleBits == 16 ? GreyLevels.NavtechLevelsPerWord : 1;

    private Sweep? Assemble(Spoke spoke)
    {
        ImplyRowsOfPower("start");
        return _assembler.Add(spoke);
    }

    private Sweep? Configure(RadarConfigurationMsg radar)
    {
        Configure(new DriverConfiguration(
            radar.BinSize, radar.EncoderSize, radar.ExpectedRotationRate, radar.RangeGain, radar.RangeOffset));
        _rowShift = radar.AzimuthOffset;
        return null;
    }

    private Sweep? Configure(FftConfiguration radar) => Configure(new DriverConfiguration(
        radar.RangeResolution, radar.EncoderSize, radar.ExpectedRotationRate, radar.RangeGain, radar.RangeOffset));

    private Sweep? Configure(DriverConfiguration configuration)
    {
        foreach (var (name, value) in configuration.ToSettings()) Imply(name, value);
        return null;
    }

    private void ImplyRowsOfPower(string stampAt)
    {
        Imply("stamp_at", stampAt);
        Imply("spokes_in", "rows");
        Imply("row_header", "absent");
    }

    private void Imply(string name, string value) => Implied = Implied.SetItem(name, value);
}
