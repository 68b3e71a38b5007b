using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The shortest simulated drive that closes loops: a lap and a half of a circle of 90 m, in 45 scans.</summary>
internal sealed class Roundabout
{
    private const double Radius = 90 / Math.Tau, Speed = 12;

    private static readonly Twist2 Circling = new(Speed, 0, Speed / Radius);
    private static readonly Lazy<Roundabout> SmallScans = new(() => new Roundabout(new SimulatedRadar()));

    public Roundabout(SimulatedRadar radar)
    {
        var route = new Route(Enumerable.Range(0, 1150).Select(i =>
            new OdometrySample(Town.StartNs + i * 10_000_000L, Circling.Over(i * 0.01))));
        Drive = new SimulatedDrive(
            new Scenario { Route = route, Radar = radar, Odometry = new DriftingOdometry { RateHz = 20 } });
        int index = 0;
        Readings =
            [.. Drive.Read(new()).Select(reading => reading is ScanReading ? new ScanReading(Drive.Scan(index++)) : reading)];
    }

    /// <summary>With the geometry of sensor 'radiate'.</summary>
    public static Roundabout Small => SmallScans.Value;

    /// <summary>2.7 MB scans, with the geometry of sensor 'boreas-hires'.</summary>
    public static SimulatedRadar LargeRadar { get; } = new() { Bins = 6848, MetresPerBin = 0.04381 };

    public SimulatedDrive Drive { get; }

    public IReadOnlyList<Reading> Readings { get; }

    public IEnumerable<Reading> Scans => Readings.OfType<ScanReading>();

    /// <summary>The first lap's scans over and over, with exact odometry at 20 Hz.</summary>
    public IEnumerable<Reading> Laps(int firstScan, int count)
    {
        const int ScansInLap = 30, PosesInScan = 5;
        const long PoseNs = 50_000_000;
        PolarScan[] lap = [.. Readings.OfType<ScanReading>().Take(ScansInLap).Select(reading => reading.Scan)];
        for (int index = firstScan; index < firstScan + count; index++)
        {
            PolarScan scan = lap[index % ScansInLap];
            long stampNs = lap[0].StampNs + index * PosesInScan * PoseNs;

            // A sweep's middle is its stamp, so the odometry of its second half comes before it.
            for (long ns = stampNs - 2 * PoseNs; ns <= stampNs + 2 * PoseNs; ns += PoseNs)
                yield return new OdometryReading(ns, Pose3.From(Circling.Over((ns - Town.StartNs) * 1e-9)));
            yield return new ScanReading(new PolarScan(stampNs, scan.Power, scan.Spokes, scan.Bins, scan.MetresPerBin));
        }
    }

    /// <summary>What the library alone makes of readings.</summary>
    public static List<Detection> Detect(IEnumerable<Reading> readings, DetectorOptions options)
    {
        using var detector = new LoopDetector(options);
        List<Detection> detections = [.. readings.SelectMany(reading => reading is OdometryReading pose
            ? detector.Add(new OdometrySample(pose.StampNs, pose.Pose.Planar))
            : reading is GyroReading turn ? detector.Add(turn.Sample)
            : detector.Add(((ScanReading)reading).Scan))];
        return [.. detections, .. detector.Flush()];
    }

    public void AssertTrue(IReadOnlyCollection<LoopConstraint> loops)
    {
        Assert.That(loops, Has.Count.GreaterThan(5));
        Assert.That(loops.Select(loop => loop.Pose.To(Drive.TruthOf(loop)).Length), Has.All.LessThan(0.5));
    }
}
