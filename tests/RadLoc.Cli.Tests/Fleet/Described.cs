using RadLoc.Evaluation.Simulation;
using RadLoc.Places;

namespace RadLoc.Cli.Tests.Fleet;

/// <summary>Renders and describes simulated drives, which costs more than all that a fleet then does with them.</summary>
internal static class Described
{
    /// <summary>Each robot's places.</summary>
    public static IReadOnlyList<Place>[] Places(DriveSeries drives) => [.. drives.Days.AsParallel().AsOrdered().Select(drive =>
    {
        var store = new MemoryKeyframeStore();
        using var detector = new LoopDetector(drive.Radar.Options, store, Guid.NewGuid);
        foreach (OdometrySample sample in drive.Odometry) detector.Add(sample);
        byte[] image = new byte[drive.Radar.Spokes * drive.Radar.Bins];
        for (int index = 0; index < drive.Count; index++) detector.Add(drive.Scan(index, image));
        detector.Flush();
        return store.Places;
    })];
}
