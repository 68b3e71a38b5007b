namespace RadLoc.Health;

/// <summary>Warns while a localiser is lost. At the start it first gets the few metres that any fix needs.</summary>
internal sealed class LostCheck
{
    private const double GraceMetres = 60;

    private readonly Condition _lost = new("lost");
    private double _metres;
    private bool _wasLocalized;

    public Warning? Add(Detection detection, bool isLocalized)
    {
        _metres += detection.Keyframe?.FromPrevious.Length ?? 0;
        _wasLocalized |= isLocalized;
        return _lost.Set(!isLocalized && (_wasLocalized || _metres > GraceMetres), () => _wasLocalized
            ? $"Lost at {Warning.Time(detection.ScanStampNs)}. No pose is given until the map is recognised again."
            : $"Lost: nothing in the first {_metres:F0} m matches the map, so no pose is given. Is it the map of this place?");
    }
}
