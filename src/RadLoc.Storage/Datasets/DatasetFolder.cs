using RadLoc.Storage.Configuration;
using RadLoc.Storage.Images;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Sensors;
using Serilog;

namespace RadLoc.Storage.Datasets;

/// <summary>A drive that is stored as one PNG file for each scan.</summary>
internal sealed class DatasetFolder : IRecording
{
    private const int MaxWarnings = 10;

    /// <summary>If this many images do not fit the settings before one does, the settings are at fault.</summary>
    private const int MaxMisfitsAtStart = 5;

    private DatasetFolder(DatasetLayout layout)
    {
        Layout = layout;
        Files = ScanFiles.Of(layout);
    }

    public DatasetLayout Layout { get; }

    public IReadOnlyList<ScanFile> Files { get; }

    public string Description => Layout.Name;

    public IReadOnlyDictionary<string, string> ImpliedSettings =>
        field ??= ImpliedBy(Layout).Concat(ImpliedBySpokeTimes()).ToDictionary();

    public int? ScanCount => Files.Count;

    public bool HasOdometry => false;

    public int SkippedScans { get; private set; }

    /// <summary>How the last scan's image was read.</summary>
    public ScanForm Form { get; private set; }

    /// <summary>Null if the folder holds no scans where a dataset keeps them.</summary>
    public static DatasetFolder? TryOpen(string folder) =>
        Directory.Exists(folder) && DatasetLayout.Of(folder) is { } layout ? new DatasetFolder(layout) : null;

    /// <summary>The sensor, and the calibration that Boreas Road Trip keeps with each drive.</summary>
    public static Dictionary<string, string> ImpliedBy(DatasetLayout layout)
    {
        Dictionary<string, string> implied = [];
        if (layout.Sensor is not null) implied["sensor"] = layout.Sensor;
        if (layout.Find("calib/misc_calibrations.yaml") is not { } calibration) return implied;

        foreach ((string key, string value, long line) in ParameterFile.Read(calibration, nodeName: null))
        {
            string? name = key switch { "radar_offset" => "range_offset", "radar_doppler_beta" => "doppler_beta", _ => null };
            if (name is not null) implied[Parameter.Checked(name, value, calibration, line)] = value;
        }
        return implied;
    }

    public IEnumerable<Reading> Read(Settings settings) => Read(settings, from: 0);

    public IEnumerable<ScanReading> Read(Settings settings, int from)
    {
        SkippedScans = 0;
        List<Decoded> failures = [];
        bool anyRead = false;
        Func<ScanFile, Decoded> NewReader() => new ScanReader(settings).Read;
        foreach (Decoded decoded in ReadAhead.InOrder([.. Files.Skip(from)], settings.Detector.Threads, NewReader))
        {
            if (decoded.Scan is null) failures.Add(decoded);
            else anyRead = true;
            if (!anyRead)
            {
                if (failures.Count(failure => failure.IsMisfit) >= MaxMisfitsAtStart) break;
                continue;
            }

            failures.ForEach(Skip);
            failures.Clear();
            if (decoded.Scan is null) continue;
            if (decoded.IsNumbered)
            {
                Log.Warning("The scans in {Folder} have frame numbers but no stamps{Index}. " +
                    "Frame n is taken to be at n + 1 times sweep_period",
                    Layout.Scans, Layout.Sensor == "radiate" ? ", as Navtech_Polar.txt is not beside that folder" : "");
            }
            if (decoded.Contradiction is not null) Log.Warning("{Contradiction}", decoded.Contradiction);
            Form = decoded.Form;
            yield return new ScanReading(decoded.Scan);
        }
        if (!anyRead) throw failures.OrderByDescending(failure => failure.IsMisfit).First().Error!;
    }

    public void Dispose()
    {
    }

    private IEnumerable<KeyValuePair<string, string>> ImpliedBySpokeTimes()
    {
        ImageDecoder decoder = new();

        // A recording often starts in mid-turn, so its first scan is the least typical.
        foreach (ScanFile file in Files.Skip(Files.Count / 2).Take(MaxMisfitsAtStart))
        {
            try
            {
                return RowHeader.TimesIn(decoder.Read(file.Path))?.Implied(file.StampNs ?? 0) ?? [];
            }
            catch (BadInputException)
            {
                // It is reported when its turn comes.
            }
        }
        return [];
    }

    private void Skip(Decoded failure)
    {
        if (++SkippedScans <= MaxWarnings) Log.Warning("Skipped a scan: {Reason}", failure.Error!.Message);
        if (SkippedScans == MaxWarnings) Log.Warning("Further unreadable scans are only counted");
    }

    private readonly record struct Decoded(PolarScan? Scan, ScanForm Form, bool IsNumbered,
        BadInputException? Error, bool IsMisfit, string? Contradiction = null);

    /// <summary>The buffers for one scan at a time.</summary>
    private sealed class ScanReader(Settings settings)
    {
        private readonly ImageDecoder _decoder = new();
        private readonly ScanBuilder _builder = new();

        public Decoded Read(ScanFile file)
        {
            GreyImage? image = null;
            try
            {
                image = _decoder.Read(file.Path);
                SpokeTimes? times = RowHeader.TimesIn(image.Value);
                long? stampNs = file.StampNs is { } named ? times?.Restamp(named, settings) ?? named
                    : times is not null && Stamps.UnixUnitOf(times.FirstNs) == 1 ? times.At(settings.Detector.StampAt)
                    : null;
                long numbered = stampNs is null ? (long)(file.Number + 1) * Stamps.FromSeconds(settings.Detector.SweepPeriod) : 0;
                PolarScan scan =
                    _builder.Build(stampNs ?? numbered, image.Value, settings.Input, file.Path, firstRow: times?.FirstRow ?? 0);
                return new Decoded(scan, _builder.Form, stampNs is null, null, false,
                    times?.Contradiction(file.StampNs ?? 0, settings));
            }
            catch (BadInputException error)
            {
                return new Decoded(null, default, false, error, IsMisfit: image is not null);
            }
        }
    }
}
