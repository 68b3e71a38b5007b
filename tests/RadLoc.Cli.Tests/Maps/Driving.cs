using RadLoc.Evaluation.Simulation;
using RadLoc.Gnss;
using RadLoc.Storage;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Maps;

/// <summary>Takes simulated vehicles through maps, by the library's public API.</summary>
internal static class Driving
{
    public const long Second = 1_000_000_000;

    /// <summary>Where the simulated world lies on the earth.</summary>
    public static readonly Datum World = new(new Geodetic(55.91, -3.32), new Pose2(0, 0, 2.1));

    public static IEnumerable<Reading> Readings(this SimulatedDrive drive, List<GnssFix>? fixes = null) =>
        TimedMerge.Of(
            drive.Read(new Settings()), fixes ?? [], fix => fix.StampNs, fix => new FixReading(fix), stampNs => stampNs);

    /// <summary>Three seconds, unless more scans are asked for.</summary>
    public static IEnumerable<Reading> Parked(this SimulatedDrive drive, Pose2 pose, int scans = 12)
    {
        for (int scan = 0; scan < scans; scan++)
        {
            long stampNs = drive.StampOf(0) + scan * Second / 4;
            yield return new OdometryReading(stampNs, Pose3.From(default));
            yield return new ScanReading(drive.ScanAt(pose, default, stampNs));
        }
    }

    /// <summary>At 1 Hz, with 2 m of noise in each coordinate. One in twenty is 20 to 200 m off.</summary>
    public static List<GnssFix> Fixes(this SimulatedDrive drive, int seed)
    {
        Dice dice = Dice.Of(seed, drive.Scenario.Day);
        List<GnssFix> fixes = [];
        for (long stampNs = drive.StampOf(0) + Second / 10; stampNs < drive.StampOf(drive.Count - 1); stampNs += Second)
        {
            Pose2 wild = new Pose2(0, 0, dice.Between(-3, 3)) * new Pose2(dice.Chance(0.05) ? dice.Between(20, 200) : 0, 0, 0);
            Geodetic at = World.OnEarth(drive.TruthAt(stampNs) * wild * new Pose2(2 * dice.Normal(), 2 * dice.Normal(), 0));
            fixes.Add(new GnssFix(stampNs, at.Latitude, at.Longitude, 2));
        }
        return fixes;
    }

    public static List<Detection> Play(this LoopDetector detector, IEnumerable<Reading> readings)
    {
        List<Detection> detections = [];
        foreach (Reading reading in readings)
        {
            if (reading is FixReading { Fix: var fix }) detector.Add(fix);
            else if (reading is ScanReading { Scan: var scan }) detections.AddRange(detector.Add(scan));
            else detections.AddRange(detector.Add(((OdometryReading)reading).ToSample(default)));
        }
        return [.. detections, .. detector.Flush()];
    }

    /// <summary>Adds a session to a map.</summary>
    public static List<Detection> Record(string path, DetectorOptions options, IEnumerable<Reading> readings, int keepVisits = 0)
    {
        using var map = SiteMap.OpenToWrite(path, options);
        if (keepVisits > 0) map.File.Pruner = new MapPruner(map.File, keepVisits);
        using LoopDetector detector = map.CreateDetector();
        List<Detection> detections = detector.Play(readings);
        map.Optimize();
        return detections;
    }
}

/// <summary>A map of one simulated drive, open to localise in.</summary>
internal sealed class KnownMap : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly SimulatedDrive _drive;
    private readonly SiteMap _map;
    private readonly (Pose2 InMap, Pose2 InWorld)[] _keyframes;

    public KnownMap(SimulatedDrive drive, List<GnssFix>? fixes = null)
    {
        Driving.Record(Path, drive.Radar.Options, drive.Readings(fixes));
        (_drive, _map) = (drive, SiteMap.OpenToRead(Path));
        _keyframes = [.. _map.Optimize().Select(at => (at.Value, drive.TruthAt(at.Key.StampNs)))];
    }

    public string Path => _folder.At("map.radloc");

    /// <summary>A true pose as the map has it, by way of the nearest keyframe, since a map drifts.</summary>
    public Pose2 InMap(Pose2 inWorld)
    {
        var nearest = _keyframes.MinBy(at => at.InWorld.To(inWorld).Length);
        return nearest.InMap * nearest.InWorld.To(inWorld);
    }

    public double MetresTo(Pose2 inWorld) => _keyframes.Min(at => at.InWorld.To(inWorld).Length);

    public List<Detection> Localise(IEnumerable<Reading> readings, Pose2? hint = null, DetectorOptions? options = null)
    {
        using LoopDetector detector = _map.CreateDetector(options ?? _drive.Radar.Options);
        if (hint is { } pose) detector.SetInitialPose(pose);
        return detector.Play(readings);
    }

    /// <summary>Of each scan that has a pose.</summary>
    public List<Pose2> Errors(IEnumerable<Detection> detections, Func<long, Pose2> truthAt) =>
        [.. detections.Select(at => at.PoseInMap).OfType<PoseEstimate>().Select(at => InMap(truthAt(at.StampNs)).To(at.Pose))];

    public void Dispose()
    {
        _map.Dispose();
        _folder.Dispose();
    }
}
