using System.Collections.Immutable;
using System.Runtime.InteropServices;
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
    private readonly DriverLayouts _layouts = new();
    private readonly SpokeArranger _arranger = new();
    private readonly ScanBuilder _builder = new();
    private DriverConfiguration? _configuration;
    private RawSweep? _awaitingChirps;
    private bool _isCropped = true, _hasSweep;

    /// <summary>The parameters that the messages so far imply. It stays the same object until one of them changes.</summary>
    public ImmutableDictionary<string, string> Implied { get; private set; } = [];

    /// <summary>How the last scan was read, for the log.</summary>
    public ScanForm Form => _builder.Form;

    /// <summary>Takes an image or any driver's message. A configuration, or a spoke in mid-turn, gives null.</summary>
    /// <exception cref="BadInputException">This message is unusable. The next may be fine.</exception>
    public RawSweep? Decode(string type, ReadOnlyMemory<byte> message, bool isRos1 = false)
    {
        RawSweep? sweep = RadarTypes.KindOf(type) switch
        {
            RadarKind.Image => Read(new CdrReader(message, isRos1).ReadMessage<ImageMessage>()),
            RadarKind.CompressedImage => Read(new CdrReader(message, isRos1).ReadMessage<CompressedImageMessage>()),
            RadarKind.None when !RadarTypes.IsUnknown(type) => throw new BadInputException(
                $"{type} is not a radar's message. Use a topic of polar images or of a Navtech driver."),
            _ => _layouts.Read(type, message, isRos1) switch
            {
                RadarBScanMsg scan => Read(scan),
                FftSweep whole => Read(whole),
                Spoke spoke => Assemble(spoke),
                var configuration => Configure((DriverConfiguration)configuration),
            },
        };
        if (_configuration is { HasChirps: true } || _awaitingChirps is not null) sweep = WithChirps(sweep);
        if (sweep is null) return null;

        ImplyTimes(sweep.Header.StampNs, sweep.Times);
        _hasSweep = true;
        if (_configuration is { Crop.StartBin: > 0 } && _configuration.Crop.AppliesTo(sweep.Image) != _isCropped)
        {
            _isCropped = !_isCropped;
            Configure(_configuration);
        }
        return sweep;
    }

    /// <summary>At the end of a recording, gives the sweep that no further spoke will close.</summary>
    public RawSweep? Finish() => Interlocked.Exchange(ref _awaitingChirps, null) ?? _assembler.Finish();

    /// <summary>The scan is valid until the next message is decoded.</summary>
    /// <exception cref="BadInputException">The sweep is no scan, or the settings do not describe it.</exception>
    public PolarScan ToScan(RawSweep sweep, Settings settings, string source)
    {
        InputOptions options = settings.Input;
        long stampNs = sweep.Times?.Restamp(sweep.Header.StampNs, settings) ?? sweep.Header.StampNs;
        if (options.EncoderSize > 0 && !sweep.EncoderCounts.IsEmpty)
        {
            if (sweep.OmitsLostSpokes) sweep = _arranger.FillGaps(sweep, options.EncoderSize, source);
            else if (_configuration is { RowShift: not 0 and var rows })
                sweep = _arranger.UndoRowShift(sweep, rows, options.EncoderSize) with { Times = sweep.Times };
        }
        return _builder.Build(
            stampNs, sweep.Image, options, source, sweep.EncoderCounts.Span, sweep.Times?.FirstRow ?? 0, sweep.DownChirps);
    }

    /// <summary>
    /// Dr-PoGO's player sends a scan's chirps after its image, so the image waits. If they never come, the last scan's serve.
    /// </summary>
    private RawSweep? WithChirps(RawSweep? arrived)
    {
        RawSweep Given(RawSweep sweep) => _configuration is { HasChirps: true, ChirpFlags: var flags }
            ? sweep with { DownChirps = Array.ConvertAll(flags, flag => flag == 0) }
            : sweep;
        RawSweep? earlier = null;
        if (arrived is not null)
        {
            arrived = arrived with { Image = arrived.Image with { Pixels = arrived.Image.Pixels.ToArray() } };
            (earlier, _awaitingChirps) = (_awaitingChirps, Given(arrived));
        }
        if (earlier is not null || _awaitingChirps is not { } waiting
            || waiting.Header.StampNs != _configuration!.Example.StampNs)
            return earlier;
        _awaitingChirps = null;
        return Given(waiting);
    }

    private RawSweep Read(ImageMessage image) => ImageSweep(image.Header, _levels.Of(image));

    private RawSweep Read(CompressedImageMessage image) =>
        ImageSweep(image.Header, _codec.Decode(image.Data.Span, "The compressed image"));

    private RawSweep ImageSweep(Header header, GreyImage image)
    {
        // Navtech's B-scan publisher has this frame built in, and stamps an image when the turn ends.
        if (header.FrameId == "b_scan_image") Suppose("stamp_at", "end");
        if (_configuration is { Crop.HeaderBytes: RowHeader.Bytes } && _configuration.Crop.AppliesTo(image))
            Suppose("row_header", "present");
        return new RawSweep(header, image) { Times = RowHeader.TimesIn(image) };
    }

    private RawSweep Read(RadarBScanMsg scan)
    {
        GreyImage image = _levels.Of(scan.BScanImg);
        ImplyRowsOfPower("middle");
        return new RawSweep(scan.BScanImg.Header, image, scan.EncoderValues.Length == image.Height ? scan.EncoderValues : default)
        {
            Times = SpokeTimes.Of(MemoryMarshal.Cast<ulong, long>(scan.Timestamps)),
        };
    }

    private RawSweep Read(FftSweep sweep)
    {
        GreyImage image = _levels.Of(sweep.Image, LevelsPerWord(sweep.SampleBitDepth));
        if (sweep.EncoderValues.Length != image.Height)
            throw new BadInputException(
                $"The sweep has {image.Height} spokes but {sweep.EncoderValues.Length} encoder counts. Check its publisher.");
        ImplyRowsOfPower("start");

        // The configuration's figure is better, since it includes the calibration.
        if (sweep.RangeResolution != 0 && _configuration is null) Configure(new DriverConfiguration(sweep.RangeResolution));

        // Lost spokes have no row here, so the times need not span a turn.
        SpokeTimes? times = SpokeTimes.Of([.. sweep.Timestamps.Select(time => time.Ns)]);
        return new RawSweep(sweep.Header, image, sweep.EncoderValues, OmitsLostSpokes: true)
        {
            Times = times is null ? null : times with { Hertz = 0 },
        };
    }

    private static float LevelsPerWord(int sampleBits) => sampleBits == 16 ? GreyLevels.NavtechLevelsPerWord : 1;

    private RawSweep? Assemble(Spoke spoke)
    {
        ImplyRowsOfPower("start");
        if (spoke.Words is var (bits, areBigEndian) && !spoke.Power.IsEmpty)
            spoke = spoke with { Power = _levels.OfWords(spoke.Power, areBigEndian, LevelsPerWord(bits)) };
        return _assembler.Add(spoke);
    }

    private RawSweep? Configure(DriverConfiguration configuration)
    {
        Dictionary<string, string> settings = configuration.ToSettings(_isCropped);
        if (Implied.ContainsKey("range_offset")) settings.TryAdd("range_offset", "0");
        Implied = Implied.SetItems(settings);
        _configuration = configuration;
        ImplyTimes(configuration.Example.StampNs, configuration.Example.Times);
        return null;
    }

    /// <summary>
    /// Only the first sweep sets <c>stamp_at</c>, since a change would start a new session. Later ones are stamped to match.
    /// </summary>
    private void ImplyTimes(long stampNs, SpokeTimes? times)
    {
        if (times is null || _hasSweep && Implied.ContainsKey("sweep_period")) return;
        foreach (var (name, value) in times.Implied(stampNs))
        {
            if (name != "stamp_at") Suppose(name, value);
            else if (!_hasSweep) Implied = Implied.SetItem(name, value);
        }
    }

    private void ImplyRowsOfPower(string usualStampAt)
    {
        Suppose("stamp_at", usualStampAt);
        Suppose("spokes_in", "rows");
        Suppose("row_header", "absent");
    }

    /// <summary>Implies a value unless one is known.</summary>
    private void Suppose(string name, string value)
    {
        if (!Implied.ContainsKey(name)) Implied = Implied.Add(name, value);
    }
}
