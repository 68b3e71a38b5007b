using System.Collections.Concurrent;
using System.Globalization;
using RadLoc.Storage;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Evaluation.Simulation;

/// <summary>A drive whose scans are rendered when asked for. Each depends on its index alone, and any thread may ask.</summary>
internal sealed class SimulatedDrive : IRecording
{
    private const long DayNs = 86_400_000_000_000, ReparkingNs = 300_000_000_000;

    private readonly ConcurrentBag<ScanRenderer> _idleRenderers = [];
    private readonly long[] _middlesNs;
    private readonly long _key, _clockNs;
    private readonly Traffic _traffic;

    public SimulatedDrive(Scenario scenario)
    {
        Scenario = scenario;
        World = scenario.World ?? World.Around(scenario.Seed, scenario.Route);
        (_key, _clockNs) = (Dice.Of(scenario.Seed, scenario.Day).NextKey(), scenario.Day * DayNs);
        _traffic = new Traffic(scenario.Route, _key);

        // Several datasets stamp in whole microseconds.
        _middlesNs = [.. SweepMiddles(scenario.Route, (long)(Radar.SweepPeriod * 1e9))
            .Where(IsOnTheStretch).Select(ns => ns / 1000 * 1000).Distinct()];
        if (_middlesNs.Length == 0)
        {
            throw new BadInputException($"No scan lies between {scenario.FromMetres} m and {scenario.ToMetres} m " +
                $"of a route of {scenario.Route.Metres:F0} m. Choose another stretch.");
        }

        long fromNs = _middlesNs[0] - Stamps.Second, toNs = _middlesNs[^1] + Stamps.Second;
        IEnumerable<OdometrySample> odometry =
            scenario.RecordedOdometry?.Where(sample => sample.StampNs > fromNs && sample.StampNs < toNs)
            ?? scenario.Odometry.Along(scenario.Route, _middlesNs, Dice.Of(_key, 0));
        Odometry = [.. odometry.Select(sample => sample with { StampNs = sample.StampNs + _clockNs })];

        bool IsOnTheStretch(long stampNs) =>
            scenario.Route.MetresAt(stampNs) is var metres && metres >= scenario.FromMetres && metres <= scenario.ToMetres;
    }

    public Scenario Scenario { get; }

    public World World { get; }

    public SimulatedRadar Radar => Scenario.Radar;

    public int Count => _middlesNs.Length;

    public IReadOnlyList<OdometrySample> Odometry { get; }

    /// <summary>Empty unless the scenario has a gyro.</summary>
    public IEnumerable<GyroSample> Gyro => Scenario.Gyro?
        .Along(Scenario.Route, _middlesNs[0] - Stamps.Second / 2, _middlesNs[^1] + Stamps.Second / 2, Dice.Of(_key, 1))
        .Select(sample => sample with { StampNs = sample.StampNs + _clockNs }) ?? [];

    /// <summary>The vehicle's exact pose at the middle of each sweep.</summary>
    public IEnumerable<OdometrySample> Truth =>
        _middlesNs.Select(middleNs => new OdometrySample(middleNs + _clockNs, Scenario.Route.At(middleNs)));

    public string Description => $"drive rendered from seed {Scenario.Seed}, weather {Scenario.Weather.Name}";

    public IReadOnlyDictionary<string, string> ImpliedSettings => new Dictionary<string, string>
    {
        ["sensor"] = Radar.Sensor,
        ["range_resolution"] = Text(Radar.MetresPerBin),
        ["range_offset"] = Text(Radar.RangeOffset),
        ["stamp_at"] = Radar.StampAt.ToString().ToLowerInvariant(),
        ["sweep_period"] = Text(Radar.SweepPeriod),
        ["time_offset"] = Text(Radar.TimeOffset),
        ["doppler_beta"] = Text(Radar.DopplerBeta),
        ["mount"] = $"[{Text(Radar.Mount.X)}, {Text(Radar.Mount.Y)}, {Text(Radar.Mount.Yaw)}]",
    };

    public int? ScanCount => Count;

    public bool HasOdometry => Odometry.Count > 0;

    public int SkippedScans => 0;

    /// <summary>The vehicle's exact pose at any instant.</summary>
    public Pose2 TruthAt(long stampNs) => Scenario.Route.At(stampNs - _clockNs);

    /// <summary>The travel along the route up to any instant.</summary>
    public double MetresAt(long stampNs) => Scenario.Route.MetresAt(stampNs - _clockNs);

    /// <summary>What the loop's pose should be.</summary>
    public Pose2 TruthOf(LoopConstraint loop) => TruthAt(loop.Match.StampNs).To(TruthAt(loop.Query.StampNs));

    public long StampOf(int index) => _middlesNs[index] + _clockNs + Radar.StampAfterMiddleNs;

    /// <summary>Renders a scan of the drive, into <paramref name="image"/> if one is given.</summary>
    public PolarScan Scan(int index, byte[]? image = null)
    {
        long middleNs = _middlesNs[index];
        return Render(
            seconds => Scenario.Route.At(middleNs + (long)(seconds * 1e9)),
            middleNs,
            [.. Scenario.HasTraffic ? _traffic.At(middleNs) : [], .. Scenario.Convoy?.At(middleNs, _key) ?? []],
            StampOf(index),
            image);
    }

    /// <summary>
    /// Renders a scan without traffic from any pose of the vehicle at mid-sweep. The stamp also seeds the noise.
    /// </summary>
    public PolarScan ScanAt(Pose2 vehicle, Twist2 velocity = default, long stampNs = Town.StartNs) =>
        Render(seconds => vehicle * velocity.Over(seconds), Scenario.Route.StartNs, [], stampNs, null);

    /// <summary>Scans, odometry and gyro in the order in which they would arrive: a scan when its sweep has ended.</summary>
    public IEnumerable<Reading> Read(Settings settings)
    {
        byte[] image = new byte[Radar.Spokes * Radar.Bins];
        int next = 0;
        Queue<GyroSample> gyro = new(Gyro);
        for (int index = 0; index <= Count; index++)
        {
            long endNs = index < Count ? Radar.SweepEndOf(StampOf(index)) : long.MaxValue;
            while (gyro.TryPeek(out GyroSample due) && due.StampNs <= endNs) yield return new GyroReading(gyro.Dequeue());
            for (; next < Odometry.Count && Odometry[next].StampNs <= endNs; next++)
                yield return new OdometryReading(Odometry[next].StampNs, Pose3.From(Odometry[next].Pose));
            if (index < Count) yield return new ScanReading(Scan(index, image));
        }
    }

    public void Dispose() => _idleRenderers.Clear();

    private PolarScan Render(Func<double, Pose2> vehicleAt, long routeNs, IEnumerable<Shape> traffic, long stampNs, byte[]? image)
    {
        if (!_idleRenderers.TryTake(out ScanRenderer? renderer)) renderer = new ScanRenderer(Radar, Scenario.Weather);
        long parking = _key + (routeNs - Scenario.Route.StartNs) / ReparkingNs;
        IEnumerable<Shape> shapes = World.Near(vehicleAt(0), Radar.MaxRange, parking).Concat(traffic);
        PolarScan scan =
            renderer.Render(shapes, vehicleAt, stampNs, Dice.Of(_key, stampNs), image ?? new byte[Radar.Spokes * Radar.Bins]);
        _idleRenderers.Add(renderer);
        return scan;
    }

    /// <summary>A route with a pose for each sweep keeps its stamps, so that odometry recorded with it fits as it did.</summary>
    private static IEnumerable<long> SweepMiddles(Route route, long periodNs)
    {
        long[] stepsNs = [.. route.StampsNs.Zip(route.StampsNs.Skip(1), (a, b) => b - a).Order()];
        if (Math.Abs(stepsNs[stepsNs.Length / 2] - periodNs) < periodNs / 20) return route.StampsNs;
        return Enumerable.Range(0, (int)((route.EndNs - route.StartNs) / periodNs))
            .Select(i => route.StartNs + periodNs / 2 + i * periodNs);
    }

    private static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);
}
