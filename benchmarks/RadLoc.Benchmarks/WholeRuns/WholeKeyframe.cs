using System.Numerics;
using RadLoc.Benchmarks.Baseline;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Evaluation.Baselines;
using RadLoc.Places;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Benchmarks.WholeRuns;

/// <summary>
/// From a scan in memory to its loop, along a drive, among 10,000 places. Ours includes the map file. The two take turns, so
/// that a busy host slows both.
/// </summary>
internal static class WholeKeyframe
{
    private const int Places = 10_000, ScansPerBaseline = 12;

    public static IEnumerable<Row> Measure()
    {
        Place[] places = [.. FilledMap.Places(Places)];

        // The first pass is for the compiler.
        Drive(places[..500]);
        var (ours, baseline) = Drive(places);
        var closing = ours.Where(scan => scan.Detection.Loops.Count > 0).ToList();
        if (closing.Count < 50) throw new InvalidOperationException($"Only {closing.Count} keyframes closed a loop.");

        string Stage(string name, Func<StageTimes, TimeSpan> of) =>
            $"{name} {Row.Time(ours.Average(scan => of(scan.Detection.Times).TotalSeconds))}";
        Console.Error.WriteLine($"A keyframe that closes a loop: {Row.Time(closing.Average(scan => scan.Seconds))}. Of all: "
            + string.Join(", ", Stage("describe", times => times.Describe), Stage("motion", times => times.Odometry),
                Stage("search", times => times.Search), Stage("register", times => times.Register)));
        yield return Row.Faster(
            "A whole keyframe among 10,000 places, simulated", 20, "the baseline", baseline, ours.Average(scan => scan.Seconds));
    }

    private static (List<(Detection Detection, double Seconds)> Ours, double Baseline) Drive(Place[] places)
    {
        using MapFile map = FilledMap.Of(places);
        using var detector = new LoopDetector(TownDrive.Radar.Options, map, Guid.NewGuid);
        using var registration = new AuthorsRegistration();
        var (descriptor, search) = (new AuthorsDescriptor(), new AuthorsSearch([.. places.Select(place => place.Bands)]));
        List<(Detection, double)> ours = [];
        List<double> theirs = [];
        Vector2[] match = [];
        double spent = 0;
        int scans = 0;
        foreach (Reading reading in TownDrive.Readings)
        {
            IReadOnlyList<Detection> detections = [];
            spent += Command.CpuSeconds(() => detections = reading is OdometryReading pose
                ? detector.Add(new OdometrySample(pose.StampNs, pose.Pose.Planar))
                : detector.Add(((ScanReading)reading).Scan));
            foreach (Detection detection in detections.Where(detection => detection.Keyframe is not null))
            {
                ours.Add((detection, spent));
                spent = 0;
            }

            if (reading is not ScanReading { Scan: var scan } || scans++ % ScansPerBaseline != 0) continue;
            theirs.Add(Command.CpuSeconds(() =>
            {
                search.RebuildAndSearch(descriptor.Describe(scan));
                registration.Register(match, match = CenFeatures.Of(scan));
            }));
        }
        return (ours, theirs.Skip(1).Average());
    }
}
