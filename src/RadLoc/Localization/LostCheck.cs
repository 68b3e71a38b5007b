using RadLoc.Health;

namespace RadLoc.Localization;

/// <summary>Warns while a localiser is lost. At the start it first gets the few metres or seconds that any fix needs.</summary>
internal sealed class LostCheck
{
    private const double GraceMetres = 60;
    private const int GraceScans = 40;

    private readonly Condition _lost = new("lost");
    private double _metres;
    private long _scans;
    private bool _wasLocalized;

    public Warning? Add(Detection detection, bool isLocalized)
    {
        (_metres, _scans) = (_metres + (detection.Keyframe?.FromPrevious.Length ?? 0), _scans + 1);
        _wasLocalized |= isLocalized;
        return _lost.Set(!isLocalized && (_wasLocalized || _metres > GraceMetres || _scans > GraceScans), () => _wasLocalized
            ? $"Lost at {Warning.Time(detection.ScanStampNs)}. No pose is given until the map is recognised again."
            : $"Lost: nothing in the first {_scans} scans, over {_metres:F0} m, matches one place in the map, so no pose is " +
                "given. Is it the map of this place? Where a place repeats, give an initial pose or drive on.");
    }
}
