using BenchmarkDotNet.Attributes;
using OpenCvSharp;
using RadLoc.Benchmarks.Baseline;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Storage.Maps;

namespace RadLoc.Benchmarks.Stages;

/// <summary>From a scan in memory to its loop, among 10,000 places. Ours includes reading and writing the map file.</summary>
public class WholeKeyframe : IDisposable
{
    private const int Places = 10_000;

    private readonly AuthorsDescriptor _descriptor = new();
    private readonly AuthorsRegistration _registration = new();
    private AuthorsSearch _search = null!;
    private Mat _image = null!;
    private (Place Match, Place Query) _pair;
    private MapFile _map = null!;
    private LoopDetector _detector = null!;
    private EndlessDrive _drive = null!;

    [Params("oxford", "mulran")]
    public string Sensor { get; set; } = "";

    [GlobalSetup]
    public void Load()
    {
        Place[] places = [.. FilledMap.Places(Places)];
        using var registrar = new Registrar(Additions.All);
        (_pair, _image) = (Register.PairOf(Sensor, registrar), AuthorsDescriptor.ImageOf(RealScans.Of(Sensor)[0]));
        (_search, _map) = (new AuthorsSearch([.. places.Select(place => place.Bands)]), FilledMap.Of(places));
        _detector = new LoopDetector(EndlessDrive.Options, _map, Guid.NewGuid);
        _drive = new EndlessDrive(Sensor, _detector);

        for (int step = 0; step < 200; step++) _drive.Step();
        if (_drive.Keyframes < 195 || (Sensor == "oxford" ? _drive.Loops < 150 : _drive.Loops > 0))
            throw new InvalidOperationException(
                $"200 {Sensor} scans made {_drive.Keyframes} keyframes and {_drive.Loops} loops.");
    }

    /// <summary>Its feature points come for free, which favours it.</summary>
    [Benchmark]
    public Pose2 Authors()
    {
        _search.RebuildAndSearch(_descriptor.Describe(_image));
        return _registration.Register(_pair.Match.Peaks, _pair.Query.Peaks);
    }

    [Benchmark]
    public void Ours() => _drive.Step();

    [GlobalCleanup]
    public void Dispose()
    {
        foreach (IDisposable part in (IDisposable[])[_descriptor, _registration, _image, _detector, _map]) part.Dispose();
        GC.SuppressFinalize(this);
    }
}
