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

    public Sweep Reduce(PolarScan scan, Sweep sweep)
    {
        long start = Stopwatch.GetTimestamp();
        sweep.Bands = _bands.Describe(FindEchoes(scan, sweep));
        if (_checked < CheckedScans)
            (_checked, _transposed) = (_checked + 1, _transposed + (Orientation.LooksTransposed(scan) ? 1 : 0));
        sweep.LooksTransposed = _transposed > CheckedScans / 2;
        sweep.AlternatesChirp = scan.DownChirps.Span.Contains(true);
        sweep.Times = new StageTimes { Describe = Stopwatch.GetElapsedTime(start) };
        return sweep;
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

    /// <summary>Returns the scan that the range bands are taken from.</summary>
    protected abstract PolarScan FindEchoes(PolarScan scan, Sweep sweep);

    /// <summary>Adds what the method registers by.</summary>
    protected abstract Place Complete(Place place, Sweep sweep, SweepMotion motion);

    private Span<byte> PeaksOf(Sweep sweep, SweepMotion motion) =>
        Deskew.Into(_packed, sweep.Echoes, motion, options.SweepPeriod, sweep.Scale);

    private sealed class BySpectrum(DetectorOptions options, Registrar registrar) : Describer(options)
    {
        private readonly VehicleMask _mask = new();

        protected override PolarScan FindEchoes(PolarScan scan, Sweep sweep) => _mask.Apply(scan, sweep);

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

        protected override PolarScan FindEchoes(PolarScan scan, Sweep sweep)
        {
            _echoes.Find(scan, sweep.Echoes);
            sweep.Scale = Math.Max(1, _echoes.Scale);
            if (_drawsScan) sweep.Image = _cartesian.OfScan(scan);
            return scan;
        }

        protected override Place Complete(Place place, Sweep sweep, SweepMotion motion)
        {
            byte[] image = _drawsScan ? sweep.Image : _cartesian.OfPeaks(PeaksOf(sweep, default));
            EchoFinder.KeepStrongest(sweep.Echoes, MostEchoes);
            return place with { Peaks = PeaksOf(sweep, motion).ToArray(), Image = image };
        }
    }
}
