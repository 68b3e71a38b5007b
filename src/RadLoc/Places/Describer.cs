using System.Diagnostics;
using RadLoc.Calibration;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Places;

/// <summary>
/// Reduces a scan to a <see cref="Sweep"/> when it arrives, and that to a <see cref="Place"/> once its motion is known.
/// </summary>
internal abstract class Describer(DetectorOptions options)
{
    private const int CheckedScans = 7;

    private readonly BandDescriber _bands = new(options);
    private readonly bool _deskews = options.Additions.HasFlag(Additions.Deskew);
    private readonly byte[] _packed = new byte[Peak.MostBytes];
    private int _checked, _transposed;

    public static Describer For(DetectorOptions options, Registrar registrar) =>
        options.IsPaper ? new ByImage(options) : new BySpectrum(options, registrar);

    /// <summary>Fills the list with the sweep's echoes.</summary>
    public Sweep Reduce(PolarScan scan, List<Echo> echoes)
    {
        long start = Stopwatch.GetTimestamp();
        var (sweep, inView) = FindEchoes(scan, echoes);
        if (_checked < CheckedScans)
            (_checked, _transposed) = (_checked + 1, _transposed + (Orientation.LooksTransposed(scan) ? 1 : 0));
        return sweep with
        {
            Bands = _bands.Describe(inView),
            LooksTransposed = _transposed > CheckedScans / 2,
            AlternatesChirp = scan.DownChirps.Span.Contains(true),
            Describing = Stopwatch.GetElapsedTime(start),
        };
    }

    public Place Describe(Sweep sweep, SweepMotion motion, Keyframe keyframe, RadarCalibration? calibration = null)
    {
        calibration ??= new RadarCalibration(default, 0, 0);
        var bands = new Place(keyframe, calibration.Mount, sweep.Bands, [], [], [], [])
        {
            HiddenSectors = sweep.HiddenSectors,
            Calibration = calibration,
            Deskewing = new Deskewing(motion.Velocity, calibration.TimeOffset, calibration.DopplerBeta),
        };
        return Complete(bands, sweep, _deskews ? motion with { DopplerBeta = calibration.DopplerBeta } : default);
    }

    /// <summary>Also returns the scan that the range bands are taken from.</summary>
    protected abstract (Sweep Sweep, PolarScan InView) FindEchoes(PolarScan scan, List<Echo> echoes);

    /// <summary>Adds what the method registers by.</summary>
    protected abstract Place Complete(Place place, Sweep sweep, SweepMotion motion);

    private Span<byte> PeaksOf(Sweep sweep, SweepMotion motion) =>
        Deskew.Into(_packed, sweep.Echoes, motion, options.SweepPeriod, sweep.Scale);

    private sealed class BySpectrum(DetectorOptions options, Registrar registrar) : Describer(options)
    {
        private readonly VehicleMask _mask = new();

        protected override (Sweep, PolarScan) FindEchoes(PolarScan scan, List<Echo> echoes) => _mask.Apply(scan, echoes);

        protected override Place Complete(Place place, Sweep sweep, SweepMotion motion)
        {
            byte[] peaks = PeaksOf(sweep, motion).ToArray(), rings = registrar.SearchRings(peaks);
            return place with { Peaks = peaks, Rings = rings, Signature = SpectrumRings.Signature(rings) };
        }
    }

    /// <summary>The paper's method. It keeps peaks only to draw the map with, and its image takes their room.</summary>
    private sealed class ByImage(DetectorOptions options) : Describer(options)
    {
        private const int MostEchoes = 700;

        private readonly EchoFinder _echoes = new();
        private readonly CartesianImage _cartesian = new();
        private readonly bool _drawsScan = options.PaperImage == PaperImage.Scan;

        protected override (Sweep, PolarScan) FindEchoes(PolarScan scan, List<Echo> echoes)
        {
            _echoes.Find(scan, echoes);
            byte[] image = _drawsScan ? _cartesian.OfScan(scan) : [];
            return (new Sweep(scan.StampNs, echoes, Math.Max(1, _echoes.Scale)) { Image = image }, scan);
        }

        protected override Place Complete(Place place, Sweep sweep, SweepMotion motion)
        {
            byte[] image = _drawsScan ? sweep.Image : _cartesian.OfPeaks(PeaksOf(sweep, default));
            List<Echo> strongest = [.. sweep.Echoes];
            EchoFinder.KeepStrongest(strongest, MostEchoes);
            return place with { Peaks = PeaksOf(sweep with { Echoes = strongest }, motion).ToArray(), Image = image };
        }
    }
}
