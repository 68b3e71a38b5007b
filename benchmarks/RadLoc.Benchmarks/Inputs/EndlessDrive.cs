namespace RadLoc.Benchmarks.Inputs;

/// <summary>Makes keyframes without end from a few real Oxford scans, by driving them back and forth.</summary>
internal sealed class EndlessDrive
{
    private readonly PolarScan[] _scans;
    private readonly Pose2[] _poses;
    private readonly LoopDetector _detector;
    private long _step;

    public EndlessDrive(LoopDetector detector)
    {
        (_scans, _detector) = (RealScans.Of("oxford"), detector);
        using var odometry = new LoopDetector(Options);
        _poses = [.. _scans.SelectMany(odometry.Add)
            .ToList()
            .Concat(odometry.Flush())
            .Select(detection => detection.Pose!.Value.Pose)];
    }

    /// <summary>Every scan becomes a keyframe.</summary>
    public static DetectorOptions Options => new() { KeyframeDistance = 1 };

    public int Keyframes { get; private set; }

    public void Step()
    {
        int last = _scans.Length - 1, index = last - (int)Math.Abs(++_step % (2 * last) - last);
        long stampNs = _step * 250_000_000;
        _detector.Add(RealScans.Restamped(_scans[index], stampNs, _scans[index].Power));
        foreach (Detection detection in _detector.Add(new OdometrySample(stampNs, _poses[index])))
            Keyframes += detection.Keyframe is null ? 0 : 1;
    }
}
