using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The shortest simulated drive that closes loops: a lap and a half of a circle of 90 m, in 45 scans.</summary>
internal sealed class Roundabout
{
    private const double Radius = 90 / Math.Tau, Speed = 12;

    private static readonly Lazy<Roundabout> SmallScans = new(() => new Roundabout(new SimulatedRadar()));

    public Roundabout(SimulatedRadar radar)
    {
        var route = new Route(Enumerable.Range(0, 1150).Select(i =>
            new OdometrySample(Town.StartNs + i * 10_000_000L, new Twist2(Speed, 0, Speed / Radius).Over(i * 0.01))));
        Drive = new SimulatedDrive(new Scenario { Route = route, Radar = radar, Odometry = new DriftingOdometry { RateHz = 20 } });
        int index = 0;
        Readings = [.. Drive.Read(new()).Select(reading => reading is ScanReading ? new ScanReading(Drive.Scan(index++)) : reading)];
    }

    /// <summary>With the geometry of sensor 'radiate'.</summary>
    public static Roundabout Small => SmallScans.Value;

    /// <summary>2.7 MB scans, with the geometry of sensor 'boreas-hires'.</summary>
    public static SimulatedRadar LargeRadar { get; } = new() { Bins = 6848, MetresPerBin = 0.04381 };

    public SimulatedDrive Drive { get; }

    public IReadOnlyList<Reading> Readings { get; }

    public IEnumerable<Reading> Scans => Readings.OfType<ScanReading>();

    /// <summary>What the library alone makes of readings.</summary>
    public static List<Detection> Detect(IEnumerable<Reading> readings, DetectorOptions options)
    {
        using var detector = new LoopDetector(options);
        List<Detection> detections = [.. readings.SelectMany(reading => reading is OdometryReading pose
            ? detector.Add(new OdometrySample(pose.StampNs, pose.Pose.Planar))
            : detector.Add(((ScanReading)reading).Scan))];
        return [.. detections, .. detector.Flush()];
    }

    public void AssertTrue(IReadOnlyCollection<LoopConstraint> loops)
    {
        Assert.That(loops, Has.Count.GreaterThan(5));
        Assert.That(loops.Select(loop => loop.Pose.To(Drive.TruthOf(loop)).Length), Has.All.LessThan(0.5));
    }
}
