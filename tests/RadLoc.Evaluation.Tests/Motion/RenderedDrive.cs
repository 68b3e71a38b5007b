using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Tests.Simulation;
using RadLoc.Places;
using RadLoc.Storage.Recordings;

namespace RadLoc.Evaluation.Tests.Motion;

/// <summary>A simulated drive whose scans are rendered once, to be run with many faults.</summary>
internal sealed class RenderedDrive
{
    public RenderedDrive(Scenario scenario)
    {
        Drive = new SimulatedDrive(scenario);
        Scans = [.. Enumerable.Range(0, Drive.Count).Select(index => Drive.Scan(index))];
    }

    public SimulatedDrive Drive { get; }

    public PolarScan[] Scans { get; }

    public static long Ns(double seconds) => Town.StartNs + (long)(seconds * 1e9);

    /// <summary>Follows the motion alone: nothing is stored, and so no loop is sought.</summary>
    /// <param name="fault">Of the odometry. Its samples arrive when they would have without it.</param>
    /// <param name="change">Of each scan. Null drops it.</param>
    /// <param name="options">By default nothing is set.</param>
    /// <param name="gyro">By default there is none.</param>
    public DetectorRun Run(
        OdometryFault? fault = null,
        Func<PolarScan, PolarScan?>? change = null,
        DetectorOptions? options = null,
        IEnumerable<GyroSample>? gyro = null)
    {
        OdometrySample[] samples = [.. fault?.Invoke(Drive.Odometry) ?? Drive.Odometry];
        IReadOnlyList<OdometrySample> arrivals = samples.Length == Drive.Odometry.Count ? Drive.Odometry : samples;
        var odometry = samples.Select((sample, i) =>
            (arrivals[i].StampNs, (Reading)new OdometryReading(sample.StampNs, Pose3.From(sample.Pose))));
        var scans = from scan in Scans
                    let changed = change is null ? scan : change(scan)
                    where changed is not null
                    select (StampNs: Drive.Radar.SweepEndOf(scan.StampNs), (Reading)new ScanReading(changed));
        var rates = (gyro ?? []).Select(sample => (sample.StampNs, (Reading)new GyroReading(sample)));
        return new DetectorRun(
            odometry.Concat(rates).Concat(scans).OrderBy(item => item.StampNs).Select(item => item.Item2),
            options ?? new DetectorOptions(),
            new MemoryKeyframeStore { IsReadOnly = true });
    }

    /// <summary>
    /// Of the keyframes' steps, in metres. A keyframe's true instant is taken from its scan, whatever the clocks did.
    /// </summary>
    public double Ate(DetectorRun run)
    {
        Pose2 pose = default;
        List<(Pose2, Pose2)> pairs =
        [
            .. from detection in run.Detections
               where detection.Keyframe is not null
               select ((pose *= detection.Keyframe!.FromPrevious) * detection.Pose!.Value.FromAnchor,
                   Drive.TruthAt(detection.ScanStampNs)),
        ];
        Assert.That(pairs, Has.Count.GreaterThan(Scans.Length / 2), "keyframes");
        return TrajectoryError.Of(pairs)!.Value;
    }

    /// <summary>How far the keyframes' steps end from the truth.</summary>
    /// <param name="run">Of one session.</param>
    /// <param name="trueNs">A keyframe's true instant. By default its stamp.</param>
    public Pose2 EndError(DetectorRun run, Func<long, long>? trueNs = null)
    {
        Keyframe[] keyframes = [.. run.Places.Select(place => place.Keyframe)];
        Assert.That(keyframes.Select(keyframe => keyframe.Id.Session).Distinct().Count(), Is.EqualTo(1), "sessions");
        Pose2 Truth(Keyframe keyframe) => Drive.TruthAt(trueNs?.Invoke(keyframe.Id.StampNs) ?? keyframe.Id.StampNs);
        return Truth(keyframes[0]).To(Truth(keyframes[^1]))
            .To(keyframes.Aggregate(default(Pose2), (pose, keyframe) => pose * keyframe.FromPrevious));
    }
}
