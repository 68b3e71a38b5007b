using RadLoc.Calibration;

namespace RadLoc.Places;

/// <summary>Keeps whole places in memory, up to 16 KB each.</summary>
internal sealed class MemoryKeyframeStore : IKeyframeStore
{
    private readonly List<Place> _places = [];
    private readonly Dictionary<Guid, RadarCalibration?> _calibrations = [];
    private readonly List<LoopStatus> _changes = [];

    public bool IsReadOnly { get; set; }

    public IReadOnlyList<Place> Places => _places;

    public IEnumerable<PlaceKeys> ReadKeys() =>
        _places.Select(place => new PlaceKeys(place.Keyframe, place.Bands, place.Signature));

    public IEnumerable<LoopStatus> ReadLoops() => LoopStatus.Latest(_changes);

    public Place Read(int row) => _places[row].Under(_calibrations[_places[row].Keyframe.Id.Session]);

    public byte[] ReadRings(int row) => _places[row].Rings;

    public void Add(Place place, IReadOnlyList<LoopStatus> changes)
    {
        _places.Add(place);
        _calibrations[place.Keyframe.Id.Session] = place.Calibration;
        _changes.AddRange(changes);
    }
}
