using System.Diagnostics;
using RadLoc.Calibration;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Places;

/// <summary>
/// Reduces a scan to a <see cref="Sweep"/> when it arrives, and that to a <see cref="Place"/> once its motion is known.
/// </summary>
internal sealed class Describer(DetectorOptions options, Registrar registrar)
{
    /// <summary>The paper's method keeps peaks only to draw the map with, and its image takes their room.</summary>
    private const int PaperEchoes = 700;

    private readonly BandDescriber _bands = new(options);
    private readonly EchoFinder _echoes = new();
    private readonly VehicleMask _mask = new();
    private readonly CartesianImage? _cartesian = options.IsPaper ? new() : null;
    private readonly byte[] _packed = new byte[EchoFinder.MaxEchoes * Peak.PackedBytes];

    public Sweep Reduce(PolarScan scan, Sweep sweep)
    {
        long start = Stopwatch.GetTimestamp();
        if (options.IsPaper) _echoes.Find(scan, sweep.Echoes);
        sweep.Bands = _bands.Describe(options.IsPaper ? scan : _mask.Apply(scan, sweep));
        if (_cartesian is not null && options.PaperImage == PaperImage.Scan) sweep.Image = _cartesian.OfScan(scan);
        sweep.AlternatesChirp = scan.DownChirps.Span.Contains(true);
        sweep.Times = new StageTimes { Describe = Stopwatch.GetElapsedTime(start) };
        return sweep;
    }

    public Place Describe(Sweep sweep, SweepMotion motion, Keyframe keyframe)
    {
        RadarCalibration calibration = sweep.Calibration;
        var deskewing = new Deskewing(motion.Velocity, calibration.TimeOffset, calibration.DopplerBeta);
        motion = options.Additions.HasFlag(Additions.Deskew) ? motion with { DopplerBeta = calibration.DopplerBeta } : default;
        byte[] image = _cartesian is null ? []
            : options.PaperImage == PaperImage.Scan ? sweep.Image
            : _cartesian.OfPeaks(Deskew.Into(_packed, sweep.Echoes, default, options.SweepPeriod));
        if (options.IsPaper) EchoFinder.KeepStrongest(sweep.Echoes, PaperEchoes);
        byte[] peaks = Deskew.Into(_packed, sweep.Echoes, motion, options.SweepPeriod).ToArray();
        byte[] rings = options.IsPaper ? [] : registrar.Describe(peaks);
        byte[] signature = options.IsPaper ? [] : SpectrumRings.Signature(rings);
        return new Place(keyframe, calibration.Mount, sweep.Bands, signature, rings, peaks, image)
        {
            HiddenSectors = sweep.HiddenSectors,
            Calibration = calibration,
            Deskewing = deskewing,
        };
    }
}
