using System.Diagnostics;
using RadLoc.Calibration;
using RadLoc.Scans;

namespace RadLoc.Places;

/// <summary>
/// Reduces a scan to a <see cref="Sweep"/> when it arrives, and that to a <see cref="Place"/> once its motion is known.
/// </summary>
internal abstract class Describer(DetectorOptions options)
{
    private const int CheckedScans = 7;

    private readonly BandDescriber _bands = new(options);
    private readonly byte[] _packed = new byte[Peak.MostBytes];
    private int _checked, _transposed;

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
        return Complete(bands, sweep, motion with { DopplerBeta = calibration.DopplerBeta });
    }

    /// <summary>Also returns the scan that the range bands are taken from.</summary>
    protected abstract (Sweep Sweep, PolarScan InView) FindEchoes(PolarScan scan, List<Echo> echoes);

    /// <summary>Adds what the method registers by.</summary>
    protected abstract Place Complete(Place place, Sweep sweep, SweepMotion motion);

    protected Span<byte> PeaksOf(Sweep sweep, SweepMotion motion) =>
        Deskew.Into(_packed, sweep.Echoes, motion, options.SweepPeriod, sweep.Scale);
}
