using RadLoc.Places;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;

namespace RadLoc.Benchmarks.Inputs;

/// <summary>The public radar data under $RADLOC_DATA, in memory.</summary>
internal static class RealScans
{
    private static readonly Lazy<IReadOnlyList<Place>> City = new(() =>
    {
        var store = new MemoryKeyframeStore();
        using var detector = new LoopDetector(new DetectorOptions(), store, Guid.NewGuid);
        foreach (PolarScan scan in Of("radiate")) detector.Add(scan);
        return store.Places;
    });

    /// <summary>The keyframes of the one whole drive that there is.</summary>
    public static IReadOnlyList<Place> CityPlaces => City.Value;

    public static string PathOf(string relativePath) => Path.Combine(
        Environment.GetEnvironmentVariable("RADLOC_DATA")
            ?? throw new BadInputException("Set RADLOC_DATA: docs/performance.md says what it holds."),
        relativePath);

    public static PolarScan[] Of(string sensor) => [.. Read(sensor switch
    {
        "mulran" => PathOf("mulran/polar_oxford_form"),
        "radiate" => PathOf("radiate-city"),
        _ => PathOf(sensor),
    }, sensor).Select(scan => Restamped(scan, scan.StampNs, scan.Power.ToArray()))];

    /// <summary>Decodes a folder on one thread. Each scan's memory is valid until the next.</summary>
    public static IEnumerable<PolarScan> Read(string path, string sensor)
    {
        using DatasetFolder folder = DatasetFolder.TryOpen(path) ?? throw new BadInputException($"{path} holds no scans.");
        Settings settings = new UserSettings().With("sensor", sensor).With("threads", "1").Resolve(folder.ImpliedSettings);
        foreach (ScanReading reading in folder.Read(settings, from: 0)) yield return reading.Scan;
    }

    public static PolarScan Restamped(PolarScan scan, long stampNs, ReadOnlyMemory<byte> power) =>
        new(stampNs, power, scan.Spokes, scan.Bins, scan.MetresPerBin, scan.Stride)
        {
            Azimuths = scan.Azimuths.ToArray(),
        };
}
