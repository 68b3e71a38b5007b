using RadLoc.Storage.Maps;

namespace RadLoc.Storage;

/// <summary>
/// A map file, as <c>radloc</c> and its node make and use them. It is for one thread at a time, with its detectors.
/// A file that cannot be used gives an exception whose message says why.
/// </summary>
public sealed class SiteMap : IDisposable
{
    private SiteMap(MapFile file) => File = file;

    /// <summary>The settings that a detector must share with the map. Change the others with <c>with</c>.</summary>
    public DetectorOptions Options => File.Options;

    internal MapFile File { get; }

    /// <summary>Opens a map to localise in or to look at. Any number of programs may, also beside a writer.</summary>
    public static SiteMap OpenToRead(string path) => new(MapFile.OpenToRead(path));

    /// <summary>Continues a map, or starts one if options are given. A map has one writer at a time.</summary>
    public static SiteMap OpenToWrite(string path, DetectorOptions? options = null) => new(MapFile.OpenToWrite(path, options));

    /// <summary>
    /// A detector that closes loops against the map, in a new session. In a map that is open to write, each keyframe and
    /// loop is saved before it is returned. In one that is open to read, it localises instead.
    /// </summary>
    public LoopDetector CreateDetector(DetectorOptions? options = null) => File.CreateDetector(options ?? Options);

    /// <summary>The keyframes, in the order added.</summary>
    public IReadOnlyList<Keyframe> ReadKeyframes() => [.. File.ReadKeyframes()];

    /// <summary>The loops that stand.</summary>
    public IReadOnlyList<LoopConstraint> ReadLoops() => [.. File.ReadStandingLoops()];

    /// <summary>
    /// Optimises the graph, and saves the poses if the map is open to write. Returns them for the keyframes in the map's
    /// frame: those that the map was made with, and all that loops or GNSS tie to them.
    /// </summary>
    public IReadOnlyDictionary<KeyframeId, Pose2> Optimize()
    {
        File.Optimize();
        MapPose[] poses = File.ReadPoses();
        IReadOnlyList<Keyframe> keyframes = ReadKeyframes();
        return MapPart.Of(poses).FirstOrDefault()?.Rows.ToDictionary(row => keyframes[row].Id, row => poses[row].Pose) ?? [];
    }

    /// <summary>Keeps the newest visits to each place, and returns how many keyframes went. Dispose of detectors first.</summary>
    /// <exception cref="InvalidOperationException">The map is open to read.</exception>
    public int Prune(int keepVisits)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(keepVisits, 1);
        if (File.IsReadOnly) throw new InvalidOperationException($"{File.Name} is open to read.");
        return new MapPruner(File, keepVisits).Prune();
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => File.Dispose();
}
