using System.Numerics;
using BenchmarkDotNet.Attributes;
using RadLoc.Benchmarks.Baseline;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Evaluation.Baselines;
using RadLoc.Places;
using RadLoc.Storage.Maps;

namespace RadLoc.Benchmarks.Stages;

/// <summary>From a scan in memory to its loop, among 10,000 places. Ours includes reading and writing the map file.</summary>
public class WholeKeyframe : IDisposable
{
    private const int Places = 10_000;

    private readonly AuthorsDescriptor _descriptor = new();
    private readonly AuthorsRegistration _registration = new();
    private AuthorsSearch _search = null!;
    private PolarScan _scan = null!;
    private Vector2[] _matchLandmarks = [];
    private MapFile _map = null!;
    private LoopDetector _detector = null!;
    private EndlessDrive _drive = null!;

    [Params("oxford", "mulran")]
    public string Sensor { get; set; } = "";

    [GlobalSetup]
    public void Load()
    {
        Place[] places = [.. FilledMap.Places(Places)];
        PolarScan[] pair = Register.ScansOf(Sensor);
        (_matchLandmarks, _scan) = (CenFeatures.Of(pair[0]), pair[1]);
        (_search, _map) = (new AuthorsSearch([.. places.Select(place => place.Bands)]), FilledMap.Of(places));
        _detector = new LoopDetector(EndlessDrive.Options, _map, Guid.NewGuid);
        _drive = new EndlessDrive(Sensor, _detector);

        for (int step = 0; step < 200; step++) _drive.Step();
        if (_drive.Keyframes < 195 || (Sensor == "oxford" ? _drive.Loops < 150 : _drive.Loops > 0))
            throw new InvalidOperationException(
                $"200 {Sensor} scans made {_drive.Keyframes} keyframes and {_drive.Loops} loops.");
    }

    [Benchmark]
    public Pose2 Authors()
    {
        _search.RebuildAndSearch(_descriptor.Describe(_scan));
        return _registration.Register(_matchLandmarks, CenFeatures.Of(_scan)).Pose;
    }

    [Benchmark]
    public void Ours() => _drive.Step();

    [GlobalCleanup]
    public void Dispose()
    {
        foreach (IDisposable part in (IDisposable[])[_registration, _detector, _map]) part.Dispose();
        GC.SuppressFinalize(this);
    }
}
